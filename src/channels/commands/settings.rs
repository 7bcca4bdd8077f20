//! `/model`, `/effort` and `/mode`.

use super::{BUTTONS, Command, button, in_pairs};
use crate::{
    bridge::Bridge,
    config::say,
    model::{Card, Session, Setting},
    verbs,
};
use anyhow::Result;
use std::sync::Arc;

pub async fn show_or_set(bridge: &Arc<Bridge>, command: &Command, session: &Session, setting: Setting) -> Result<Card> {
    let (id, value, confirmed) = (session.id.clone(), command.rest.clone(), command.is_confirmed);
    let choice = match value.is_empty() {
        true => command.run(bridge, verbs::Setting { session: id, setting }).await?,
        false => command.run(bridge, verbs::Adjust { session: id, setting, value, confirmed }).await?,
    };
    let option = |word: &String| {
        let mark = if choice.value.as_ref() == Some(word) { "● " } else { "" };
        button(format!("{mark}{word}"), format!("/{} {} {word}", command.name, session.id))
    };
    let line = say!(
        bridge.config(),
        "setting_line",
        name = session.name,
        setting = setting,
        value = choice.value,
        note = choice.note
    );
    let actions = in_pairs(choice.options.iter().take(BUTTONS).map(option));
    Ok(Card { actions, session: Some(session.id.clone()), ..Card::notice(line) })
}
