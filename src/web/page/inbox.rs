//! What waits for the owner.

use super::{
    cards,
    visit::{Page, Visit},
};
use crate::{
    bridge::{machines, requests},
    model::{INBOX, is_remote},
    verbs,
};
use axum::extract::Path;
use serde_json::json;

pub async fn inbox(visit: Visit) -> Page {
    let (sessions, waiting) = (visit.run(verbs::Sessions { all: false }).await?, visit.run(verbs::Waiting).await?);
    let (cards, notes) = visit.bridge.work(|work| {
        let mut cards = Vec::new();
        for one in waiting {
            let id = one.card.unwrap_or_default();
            let Some(mut card) = cards::view(work, id)? else { continue };
            card.since = Some(one.since);
            if let (Some(session), None) = (one.session, one.request) {
                if work.db.is_dismissed(id)? {
                    continue;
                }
                card.about = sessions.iter().find(|listed| listed.session.id == session.id).cloned();
            }
            cards.push(card);
        }
        Ok((cards, cards::notes(work, INBOX)?))
    })?;
    visit.page("inbox", json!({ "cards": cards, "notes": notes, "sessions": sessions })).await
}

pub async fn request(visit: Visit, Path(id): Path<String>) -> Page {
    let card = visit.bridge.work(|work| {
        let remote = if is_remote(&id) { machines::card_of_request(work, &id)? } else { None };
        cards::view(work, remote.map_or_else(|| requests::called(work, &id).map(|own| own.card), Ok)?)
    })?;
    visit.page("request", json!({ "card": card })).await
}
