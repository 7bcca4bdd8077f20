//! `/last`, `/btw`, `/diff` and `/get`.

use super::Command;
use crate::{
    bridge::{Bridge, replies},
    config::say,
    model::{Block, Card, Session, text},
    terminal::git::DIFF_LIMIT,
    verbs,
};
use anyhow::Result;
use std::sync::Arc;

/// A longer text comes as a file.
const INLINE_BYTES: usize = 2000;

fn card(session: &Session, title: String, blocks: Vec<Block>) -> Card {
    Card { title, blocks, session: Some(session.id.clone()), ..Card::default() }
}

pub async fn last(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let said = command.run(bridge, verbs::Last { session: session.id.clone() }).await?;
    Ok(card(session, format!("💬 {}", session.name), vec![Block::Markdown(said.text)]))
}

pub async fn btw(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let answer =
        command.run(bridge, verbs::Btw { session: session.id.clone(), question: command.rest.clone() }).await?;
    Ok(card(session, format!("💭 {}", session.name), vec![Block::Text(answer.note)]))
}

pub async fn diff(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let changes = command.run(bridge, verbs::Diff { session: session.id.clone() }).await?;
    let count = |sign: char, head: &str| {
        changes.diff.lines().filter(|line| line.starts_with(sign) && !line.starts_with(head)).count()
    };
    let (added, removed) = (count('+', "+++ "), count('-', "--- "));
    let names = |names: &[String]| text::clip(&names.join(", "), 500);
    let (hidden, untracked) = (names(&changes.hidden), names(&changes.untracked));
    let key =
        if changes.diff.is_empty() && hidden.is_empty() && untracked.is_empty() { "no_changes" } else { "changes" };
    let mut summary =
        say!(bridge.config(), key, added = added, removed = removed, hidden = hidden, untracked = untracked);
    if changes.cut {
        summary = format!("{summary}\n{}", say!(bridge.config(), "changes_cut", limit = DIFF_LIMIT / 1_000_000));
    }
    Ok(card(session, format!("± {}", session.name), vec![Block::Text(summary), Block::Diff(changes.diff)]))
}

pub async fn file(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let path = super::files::unquoted(&command.rest);
    let bytes = command.run(bridge, verbs::Get { session: session.id.clone(), path: path.into() }).await?.bytes;
    let mut card =
        card(session, format!("📄 {path}"), vec![Block::Text(say!(bridge.config(), "file_size", bytes = bytes.len()))]);
    match std::str::from_utf8(&bytes) {
        Ok(text) if text.len() <= INLINE_BYTES && !text.contains('\0') => card.blocks.push(Block::Code(text.into())),
        _ => {
            let name = path.rsplit('/').next().unwrap_or(path);
            card.file = Some((replies::save_file(bridge, name, &bytes)?.0, name.into()));
        }
    }
    Ok(card)
}
