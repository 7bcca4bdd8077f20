//! Full-text search over prompts, answers and requests.

use crate::{
    bridge::{Bridge, views::Happening},
    config::say,
    indexer,
    indexer::searchable::{TextKind, searchable},
    model::{Event, Time, markdown, name_with_machine, text},
};
use anyhow::{Result, ensure};
use serde::Serialize;

const WORDS: usize = 32;

#[derive(Serialize, serde::Deserialize, schemars::JsonSchema)]
pub struct Hit {
    pub event_id: i64,
    pub time: Time,
    pub session_id: Option<String>,
    pub session: Option<String>,
    pub kind: TextKind,
    pub snippet: String,
}

/// The text around the first word that is found in it as it was written.
fn snippet(text: &str, words: &[&str]) -> String {
    let lower = text.to_ascii_lowercase();
    let at = words.iter().find_map(|word| lower.find(&word.to_ascii_lowercase())).unwrap_or(0);
    match text[..at].char_indices().nth_back(40) {
        Some((start, _)) => format!("…{}", text::one_line(&text[start..], 160)),
        None => text::one_line(text, 160),
    }
}

/// Newest first.
pub async fn search(bridge: &Bridge, query: &str, limit: u32) -> Result<Vec<Hit>> {
    let words: Vec<&str> = query.split_whitespace().filter(|word| word.contains(char::is_alphanumeric)).collect();
    ensure!((1..=WORDS).contains(&words.len()), say!(bridge.config(), "usage_search", limit = WORDS));
    indexer::catch_up(bridge).await?;
    let hit = |event: Event| {
        let happening = Happening::of(&event)?;
        let (kind, text) = searchable(&happening)?;
        let text = if kind == TextKind::Answer { markdown::plain(&text) } else { text };
        Some(Hit {
            event_id: event.id,
            time: event.timestamp,
            session_id: happening.session().map(|session| session.id.clone()),
            session: happening.session().map(|session| name_with_machine(&session.name, &session.id)),
            kind,
            snippet: snippet(&text, &words),
        })
    };
    Ok(bridge.store.read(|db| db.search(&words, limit))?.into_iter().filter_map(hit).collect())
}
