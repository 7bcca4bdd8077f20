//! `/grants`

use super::{Command, button};
use crate::{
    bridge::Bridge,
    config::say,
    model::{Block, Card, text},
    verbs::{self, Grant},
};
use anyhow::Result;
use std::{path::Path, sync::Arc};

const BUTTONS: usize = 15;

pub async fn revoke(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    command.run(bridge, verbs::Revoke { id: command.rest.clone() }).await?;
    list(bridge, command).await
}

pub async fn list(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, grants) = (bridge.config(), command.run(bridge, verbs::Grants).await?);
    let line = |grant: &Grant| {
        let project = Path::new(&grant.project).file_name().unwrap_or_default().to_string_lossy();
        let key = if grant.session_id.is_some() { "grant_session" } else { "grant_always" };
        say!(config, key, id = grant.id, rule = text::one_line(&grant.rule, 150), project = project)
    };
    let revoke = |grant: &Grant| {
        vec![button(say!(config, "button_revoke", id = grant.id, rule = grant.rule), format!("/revoke {}", grant.id))]
    };
    let body = if grants.is_empty() {
        say!(config, "no_grants")
    } else {
        grants.iter().map(line).collect::<Vec<_>>().join("\n")
    };
    Ok(Card {
        blocks: vec![Block::Text(body)],
        actions: grants.iter().rev().take(BUTTONS).map(revoke).collect(),
        footer: say!(config, "grants_hint"),
        ..Card::default()
    })
}
