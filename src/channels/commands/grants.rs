//! `/grants`

use super::button;
use crate::{
    bridge::Work,
    config::say,
    model::{Block, Card, Grant, text},
};
use anyhow::Result;

const BUTTONS: usize = 15;

pub fn list(work: &Work) -> Result<Card> {
    let grants = work.db.grants()?;
    let line = |grant: &Grant| {
        let project = grant.project.file_name().unwrap_or_default().to_string_lossy();
        let key = if grant.session.is_some() { "grant_session" } else { "grant_always" };
        say!(work.config, key, id = grant.id, rule = text::one_line(&grant.scope.to_string(), 150), project = project)
    };
    let revoke = |grant: &Grant| {
        vec![button(
            say!(work.config, "button_revoke", id = grant.id, rule = grant.scope.to_string()),
            format!("/revoke {}", grant.id),
        )]
    };
    let body = if grants.is_empty() {
        say!(work.config, "no_grants")
    } else {
        grants.iter().map(line).collect::<Vec<_>>().join("\n")
    };
    Ok(Card {
        blocks: vec![Block::Text(body)],
        actions: grants.iter().rev().take(BUTTONS).map(revoke).collect(),
        footer: say!(work.config, "grants_hint"),
        ..Card::default()
    })
}
