//! `/last`, `/diff` and `/get`.

use crate::{
    bridge::{Bridge, RECENT_BYTES},
    config::say,
    model::{Block, Card, Session, Speaker, text},
};
use anyhow::{Context, Result};

/// A longer text comes as a file.
const INLINE_BYTES: usize = 2000;

fn card(session: &Session, title: String, blocks: Vec<Block>) -> Card {
    Card { title, blocks, session: Some(session.id.clone()), ..Card::default() }
}

pub async fn last(bridge: &Bridge, session: &Session) -> Result<Card> {
    let entries = bridge.history(session, RECENT_BYTES).await?;
    let said = entries.into_iter().rfind(|entry| entry.speaker == Speaker::Assistant);
    let said = said.with_context(|| say!(bridge.config(), "nothing_said", name = session.name))?;
    Ok(card(session, format!("💬 {}", session.name), vec![Block::Markdown(said.text)]))
}

pub async fn diff(bridge: &Bridge, session: &Session) -> Result<Card> {
    let changes = bridge.changes(session).await?;
    let count = |sign: &str| {
        changes
            .diff
            .lines()
            .filter(|line| line.starts_with(sign) && !line.starts_with(&format!("{} ", sign.repeat(3))))
            .count()
    };
    let names = |names: &[String]| text::clip(&names.join(", "), 500);
    let (hidden, untracked) = (names(&changes.hidden), names(&changes.untracked));
    let key =
        if changes.diff.is_empty() && hidden.is_empty() && untracked.is_empty() { "no_changes" } else { "changes" };
    let summary =
        say!(bridge.config(), key, added = count("+"), removed = count("-"), hidden = hidden, untracked = untracked);
    Ok(card(session, format!("± {}", session.name), vec![Block::Text(summary), Block::Diff(changes.diff)]))
}

pub fn file(bridge: &Bridge, session: &Session, path: &str) -> Result<Card> {
    let path = path.trim_matches(['"', '\'', '`']);
    let bytes = bridge.project_file(session, path)?;
    let mut card =
        card(session, format!("📄 {path}"), vec![Block::Text(say!(bridge.config(), "file_size", bytes = bytes.len()))]);
    match std::str::from_utf8(&bytes) {
        Ok(text) if text.len() <= INLINE_BYTES && !text.contains('\0') => card.blocks.push(Block::Code(text.into())),
        _ => {
            let name = path.rsplit('/').next().unwrap_or(path);
            card.file = Some((bridge.save_file(name, &bytes)?.0, name.into()));
        }
    }
    Ok(card)
}
