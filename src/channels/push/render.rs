//! A card as the notification that assets/sw.js shows.

use crate::{
    bridge::alerts,
    channels::{Parcel, rich::Rich},
    model::{Action, Block, Card, CardKind, PAGE_CHANNEL, text},
};
use anyhow::Result;
use serde::Serialize;

/// What phones and desktops show of a notification without cutting it.
const WHOLE_CHARACTERS: usize = 120;
const WHOLE_LINES: usize = 3;
const WHOLE_TITLE: usize = 50;
/// With the other fields, well inside the 4 KB that push services take.
const BODY_CHARACTERS: usize = 300;

#[derive(Serialize)]
pub struct Notification {
    /// One with the same tag takes its place.
    pub tag: String,
    title: String,
    body: String,
    /// The page that a tap opens.
    path: String,
    pub silent: bool,
    /// It only takes the earlier one away.
    clear: bool,
    /// For the app's badge.
    waiting: usize,
    actions: Vec<Button>,
}

#[derive(Serialize)]
struct Button {
    title: String,
    /// The token that the page takes as a press.
    action: String,
}

pub fn notification(parcel: &Parcel, clear: bool) -> Result<Notification> {
    let (card, id) = (&parcel.card, parcel.copy.card);
    let blocks: Vec<Block> = card.blocks.iter().chain(&card.prompt).map(Rich::flatten).collect();
    let lines = blocks.iter().map(|block| block.text().trim()).filter(|text| !text.is_empty());
    let body = if clear { card.footer.clone() } else { lines.collect::<Vec<_>>().join("\n") };
    let is_offered = |Action { verb, .. }: &&Action| {
        !clear && card.kind == CardKind::Permission && (verb.takes_reason() || verb.allows() && fits_whole(card, &body))
    };
    let button = |action: &Action| {
        let token = parcel.bridge.store.write(|db| db.button_token(id, PAGE_CHANNEL, &action.verb))?;
        Ok(Button { title: action.label.clone(), action: token })
    };
    // The first row holds the plain Allow and Deny.
    let actions = card.actions.first().into_iter().flatten().filter(is_offered).take(2).map(button);
    Ok(Notification {
        tag: card.request.clone().unwrap_or_else(|| format!("card-{id}")),
        title: if card.title.is_empty() { "hailer".into() } else { card.title.clone() },
        actions: actions.collect::<Result<_>>()?,
        body: text::clip(&body, BODY_CHARACTERS),
        path: match (&card.request, &card.session) {
            (Some(request), _) => format!("/requests/{request}"),
            (None, Some(session)) if card.kind != CardKind::Notice => format!("/sessions/{session}"),
            _ => "/".into(),
        },
        silent: card.silent || clear,
        clear,
        waiting: parcel.bridge.look(alerts::count_waiting)?,
    })
}

/// Wide characters count double. A notification has no colours for a diff, and no room for a warning to be noticed.
fn fits_whole(card: &Card, body: &str) -> bool {
    let width = |text: &str| text.chars().map(|c| if c.len_utf8() > 2 { 2 } else { 1 }).sum::<usize>();
    let is_plain = card.blocks.iter().all(|block| matches!(block, Block::Text(_) | Block::Code(_)));
    let fits = width(body) <= WHOLE_CHARACTERS && body.lines().count() <= WHOLE_LINES;
    is_plain && fits && !card.risky && card.prompt.is_empty() && width(&card.title) <= WHOLE_TITLE
}
