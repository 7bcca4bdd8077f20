//! A card as a notification: plain text, and three buttons.

use crate::{
    channels::{
        Parcel,
        fit::{Room, Whole, head},
        rich::Rich,
    },
    config::{self, say},
    model::{Action, Block, Card, CardKind, Verb},
};
use anyhow::Result;
use serde_json::{Value, json};

/// Push services shorten a notification of more than 4000 bytes, buttons included, without a word.
const TEXT_BYTES: usize = 2500;
const TITLE_BYTES: usize = 200;
const BUTTONS: usize = 3;

/// Bytes in JSON, which are never fewer than bytes in the message.
fn cost(c: char) -> usize {
    if matches!(c, '"' | '\\' | '\n' | '\t') { 2 } else { c.len_utf8() }
}

/// Never Markdown: iOS shows it raw, and the web app would load an agent's images.
pub fn text(card: &Card, mark: &(dyn Fn(usize) -> String + Sync)) -> (String, Vec<Whole>) {
    let mut blocks: Vec<Block> = card.blocks.iter().chain(&card.prompt).map(Rich::flatten).collect();
    // Last, since a collapsed notification shows only its first lines.
    blocks.push(Block::Text(head(&card.subtitle, TITLE_BYTES, cost).into()));
    let (shown, cut) = Room { size: TEXT_BYTES, cost, mark }.fit(&blocks);
    (shown.iter().map(|block| block.text().trim_end()).collect::<Vec<_>>().join("\n\n"), cut)
}

fn message(card: &Card, text: &str, priority: u8, sequence: &str) -> Value {
    let tag = serde_json::to_value(card.kind).unwrap_or_default();
    // An empty message would read "triggered".
    let text = if text.trim().is_empty() { "…" } else { text };
    json!({ "title": head(&card.title, TITLE_BYTES, cost), "message": text, "priority": priority, "tags": [tag], "sequence_id": sequence })
}

pub fn outcome(card: &Card, sequence: &str) -> Value {
    message(card, &card.footer, 1, sequence)
}

pub fn notification(parcel: &Parcel, section: &config::Ntfy, mut text: String, sequence: &str) -> Result<Value> {
    let card = &parcel.card;
    let priority =
        match (card.kind.is_request() || card.kind == CardKind::Failure, parcel.copy.handle.message.is_some()) {
            _ if card.silent => 2,
            (true, false) => 4,
            (false, true) => 2,
            _ => 3,
        };
    let mut actions: Vec<Action> = card.actions.iter().flatten().cloned().collect();
    // Other footers invite a reply, which ntfy has no way to give.
    if actions.is_empty() && !card.takes_replies && !card.footer.is_empty() {
        text = format!("{text}\n\n{}", head(&card.footer, TITLE_BYTES, cost));
    }
    if actions.is_empty() && card.takes_replies && !card.closed {
        actions.extend(section.quick_replies.iter().map(|text| Action::new(text, Verb::Say(text.clone()))));
    }
    let mut message = message(card, &text, priority, sequence);
    if let Some((_, link)) = parcel.link() {
        message["click"] = link.into();
    }
    if section.reply_topic.is_empty() || actions.is_empty() {
        return Ok(message);
    }
    let url = section.server.join(&format!("/{}", section.reply_topic.expose()));
    let mut buttons: Vec<Value> = Vec::new();
    for (index, Action { mut label, verb }) in page(parcel, actions).into_iter().enumerate() {
        // The web app tells buttons apart by their labels.
        if buttons.iter().any(|button| button["label"] == label) {
            label = format!("{label} ({})", index + 1);
        }
        buttons
            .push(json!({ "action": "http", "label": label, "url": url, "body": parcel.token(&verb)?, "clear": true }));
    }
    message["actions"] = buttons.into();
    Ok(message)
}

/// With more than three, two show at a time and the third turns the page. The first two are Allow and Deny.
fn page(parcel: &Parcel, actions: Vec<Action>) -> Vec<Action> {
    if actions.len() <= BUTTONS {
        return actions;
    }
    let pages: Vec<&[Action]> = actions.chunks(BUTTONS - 1).collect();
    let at = parcel.copy.page as usize % pages.len();
    let more = say!(parcel.config, "button_more", page = at + 1, pages = pages.len());
    [pages[at], &[Action::new(more, Verb::Turn(((at + 1) % pages.len()) as u32))]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channels::samples::any_card;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn every_card_fits_and_what_is_cut_is_marked(card in any_card()) {
            let (text, cut) = text(&card, &|missing| format!("cut {missing}"));
            prop_assert!(message(&card, &text, 3, "id").to_string().len() < 3000);
            prop_assert_eq!(text.matches("cut ").count(), cut.len());
            for block in card.blocks.iter().chain(&card.prompt).map(Rich::flatten) {
                prop_assert!(text.contains(block.text().trim()) || cut.iter().any(|whole| whole.text == block.text()));
            }
        }
    }
}
