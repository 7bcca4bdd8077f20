//! A session's conversation, its terminal, and what can be done to it.

use super::{
    cards,
    cards::CardView,
    visit::{Page, Visit},
};
use crate::{
    bridge::{Work, desk, machines},
    model::is_remote,
    verbs,
};
use axum::extract::{Path, Query};
use serde_json::json;

const ENTRIES: u32 = 60;

#[derive(serde::Deserialize)]
pub struct Stretch {
    before: Option<u64>,
}

fn open_cards(work: &Work, session: &str) -> anyhow::Result<Vec<Option<CardView>>> {
    let own = work.db.open_requests_of(session)?.into_iter().map(|request| request.card);
    let remote = machines::alerts_of(work, session)?.into_iter().filter(|(_, card)| card.request.is_some());
    own.chain(remote.map(|(card, _)| card)).map(|card| cards::view(work, card)).collect()
}

pub async fn conversation(visit: Visit, Path(name): Path<String>, Query(Stretch { before }): Query<Stretch>) -> Page {
    let details = visit.run(verbs::Session { session: name }).await?;
    let id = &details.session.id;
    // A member may not let its hub read the conversation. Its cards are shown all the same.
    let (entries, trouble) = match visit.run(verbs::History { session: id.clone(), before, limit: Some(ENTRIES) }).await
    {
        Err(refusal) if is_remote(id) => (Vec::new(), Some(refusal.1)),
        entries => (entries?, None),
    };
    let replies = visit.run(verbs::Unsent { session: id.clone() }).await?;
    let (cards, mut notes) = visit.bridge.work(|work| Ok((open_cards(work, id)?, cards::notes(work, id)?)))?;
    let earlier = entries.first().and_then(|first| first.offset).filter(|_| entries.len() >= ENTRIES as usize);
    // Those from before this stretch would pile up at its top.
    notes.retain(|note| earlier.is_none() || entries[0].at <= note.since);
    // The index of the entry that a note stands before.
    let place = |note: &CardView| entries.iter().position(|entry| entry.at > note.since).unwrap_or(entries.len());
    let values = json!({
        "session": details,
        "note_places": Vec::from_iter(notes.iter().map(place)),
        "entries": entries,
        "earlier": earlier,
        "trouble": trouble,
        "replies": replies,
        "cards": cards,
        "notes": notes,
    });
    visit.page("session", values).await
}

pub async fn terminal(visit: Visit, Path(name): Path<String>) -> Page {
    let details = visit.run(verbs::Session { session: name }).await?;
    let (screen, trouble) = match visit.run(verbs::Terminal { session: details.session.id.clone() }).await {
        Ok(screen) => (Some(screen), None),
        Err(refusal) => (None, Some(refusal.1)),
    };
    visit
        .page("terminal", json!({ "session": details, "screen": screen, "trouble": trouble, "keys": desk::KEYS }))
        .await
}

pub async fn steer(visit: Visit, Path(name): Path<String>) -> Page {
    let details = visit.run(verbs::Session { session: name }).await?;
    visit.page("steer", json!({ "session": details, "has_assistant": visit.bridge.config().assistant.is_some() })).await
}
