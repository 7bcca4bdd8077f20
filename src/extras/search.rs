//! Full-text search over prompts, answers and requests.

use crate::{
    bridge::Bridge,
    config::say,
    model::{Event, Time, text},
};
use anyhow::{Result, ensure};
use serde::Serialize;

const WORDS: usize = 32;

#[derive(Serialize)]
pub struct Hit {
    pub event_id: i64,
    pub time: Time,
    pub session_id: Option<String>,
    pub session: Option<String>,
    pub kind: &'static str,
    pub snippet: String,
}

/// What kind of text an event holds, and that text.
pub(super) fn searchable(event: &Event) -> Option<(&'static str, String)> {
    let (data, request) = (&event.data, &event.data["request"]);
    let settlement = &request["settlement"];
    let (kind, parts) = match event.kind.as_str() {
        "session.working" => ("prompt", vec![&data["prompt"]]),
        "session.waiting" | "session.failed" => ("answer", vec![&data["context"]["preceding_text"]]),
        "request.opened" => ("request", vec![&request["summary"]]),
        // A request that a rule decided may never have been open.
        "request.settled" if settlement["channel"] == "rule" => ("request", vec![&request["summary"]]),
        "request.settled" => (
            "decision",
            settlement["answers"].as_array().into_iter().flatten().chain([&settlement["reason"]]).collect(),
        ),
        _ => return None,
    };
    let text = parts.iter().filter_map(|part| part.as_str()).collect::<Vec<_>>().join("\n");
    (!text.is_empty()).then_some((kind, text))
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
    super::digest::catch_up(bridge).await?;
    let hit = |event: Event| {
        let (kind, text) = searchable(&event)?;
        let session = |key: &str| event.data["session"][key].as_str().map(Into::into);
        Some(Hit {
            event_id: event.id,
            time: event.timestamp,
            session_id: session("id"),
            session: session("name"),
            kind,
            snippet: snippet(&text, &words),
        })
    };
    Ok(bridge.store.read(|db| db.search(&words, limit))?.into_iter().filter_map(hit).collect())
}
