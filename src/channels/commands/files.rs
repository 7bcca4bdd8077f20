//! `/ls` and `/run`.

use super::{Command, button, in_pairs, split_word};
use crate::{
    bridge::{Bridge, replies},
    config::say,
    model::{Block, Card, Session, text},
    verbs,
};
use anyhow::{Result, ensure};
use std::{path::Path, sync::Arc};

const PAGE: usize = 16;
/// A longer output also comes as a file.
const INLINE_CHARACTERS: usize = 2000;

/// `/ls_page`, behind a button, has a page's number before the path.
pub async fn list(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let (page, path) = if command.name == "ls" { ("0", command.rest.as_str()) } else { split_word(&command.rest) };
    let (config, id) = (bridge.config(), &session.id);
    let listing = command.run(bridge, verbs::List { session: id.clone(), path: unquoted(path).into() }).await?;
    let (folder, pages) = (Path::new(&listing.path), listing.entries.len().div_ceil(PAGE).max(1));
    let page = page.parse().unwrap_or(0) % pages;
    let open = |label: String, page: usize, folder: &Path| {
        button(label, format!("/ls_page {id} {page} \"{}\"", folder.display()))
    };
    let entries = listing.entries.iter().skip(page * PAGE).take(PAGE).map(|one| match folder.join(&one.name) {
        inner if one.is_folder => open(format!("📁 {}", one.name), 0, &inner),
        file => button(&one.name, format!("/fetch {id} \"{}\"", file.display())),
    });
    let up = folder.parent().map(|parent| open("⬆️ ..".into(), 0, parent));
    let more = (pages > 1).then(|| open(say!(config, "button_more", page = page + 1, pages = pages), page + 1, folder));
    let mut actions = in_pairs(entries);
    actions.extend(in_pairs(up.into_iter().chain(more)));
    let line = say!(config, "folder_line", count = listing.entries.len(), cut = listing.cut);
    Ok(Card {
        title: format!("📁 {}/{}", session.name, listing.path),
        actions,
        session: Some(id.clone()),
        ..Card::notice(line)
    })
}

/// One pair only, since a name may end in a quotation mark of its own.
pub fn unquoted(path: &str) -> &str {
    let pairs = [('"', '"'), ('\'', '\''), ('`', '`'), ('“', '”')];
    pairs.iter().find_map(|(open, close)| path.strip_prefix(*open)?.strip_suffix(*close)).unwrap_or(path)
}

pub async fn run(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    // The card that confirms it must show all of it.
    let limit = if command.message.from.channel == "ntfy" { 600 } else { 2000 };
    ensure!(text::reveal(&command.rest).chars().count() <= limit, say!(bridge.config(), "run_too_long", limit = limit));
    let run =
        verbs::Run { session: session.id.clone(), command: command.rest.clone(), confirmed: command.is_confirmed };
    let finished = command.run(bridge, run).await?;
    let output = finished.output.trim_end();
    let skipped = output.chars().count().saturating_sub(INLINE_CHARACTERS);
    let file = (skipped > 0).then(|| replies::save_file(bridge, "output.txt", output.as_bytes())).transpose()?;
    // The end is where a command says how it went.
    let end: String = (skipped > 0).then_some('…').into_iter().chain(output.chars().skip(skipped)).collect();
    Ok(Card {
        title: format!("$ {}", text::one_line(&command.rest, 80)),
        blocks: (!end.is_empty()).then_some(Block::Code(end)).into_iter().chain([Block::Text(finished.note)]).collect(),
        file: file.map(|(file, _)| (file, "output.txt".into())),
        session: Some(session.id.clone()),
        ..Card::default()
    })
}
