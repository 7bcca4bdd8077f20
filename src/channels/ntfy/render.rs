//! A card as a notification: plain text, and three buttons.

use super::push::{self, cost, measure};
use crate::{
    channels::{
        Parcel,
        fit::{Room, Whole, head},
        rich::Rich,
    },
    config::{self, say},
    model::{Action, Block, Card, CardKind, Effect},
};
use anyhow::Result;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

// All of these take room from the text, in the one push that they share.
const TITLE_BYTES: usize = 150;
const LINE_BYTES: usize = 150;
const LABEL_BYTES: usize = 90;
const OUTCOME_BYTES: usize = 600;
const BUTTONS: usize = 3;

type Mark<'a> = &'a (dyn Fn(usize) -> String + Sync);

fn clip(text: &str, room: usize, cost: fn(char) -> usize) -> String {
    if head(text, room, cost) == text { text.into() } else { format!("{}…", head(text, room - "…".len(), cost)) }
}

fn join<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    parts.into_iter().map(str::trim_end).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}

pub fn title(card: &Card) -> String {
    clip(&card.title, TITLE_BYTES, cost)
}

/// The text that fits in one push beside `frame`, and the whole of what was cut.
/// Never Markdown: iOS shows it raw, and the web app would load an agent's images.
pub fn fit(card: &Card, frame: &Value, mark: Mark) -> (String, Vec<Whole>) {
    let blocks: Vec<Block> = card.blocks.iter().chain(&card.prompt).map(Rich::flatten).collect();
    // Other footers invite a reply, which ntfy has no way to give.
    let footer = if card.actions.is_empty() && !card.takes_replies { card.footer.as_str() } else { "" };
    // Last, since a collapsed notification shows only its first lines.
    let end = join([clip(&card.subtitle, LINE_BYTES, cost).as_str(), &clip(footer, 2 * LINE_BYTES, cost)]);
    let excess = |body: &str| push::size(frame, &join([body, &end])).saturating_sub(push::LIMIT);

    let mut size = push::LIMIT.saturating_sub(push::size(frame, &end)) / 2;
    let (mut body, cut) = loop {
        let (body, cut) = cut_to(&blocks, size, mark);
        match excess(&body) {
            over if over > 0 && size > 0 => size = size.saturating_sub(over.div_ceil(2)),
            _ => break (body, cut),
        }
    };
    for block in card.context.iter().map(Rich::flatten).filter(|_| cut.is_empty()) {
        let longer = join([&body, block.text()]);
        if excess(&longer) == 0 {
            body = longer;
        }
    }
    let text = join([body.as_str(), &end]);
    // An empty message would read "triggered".
    (if text.is_empty() { "…".into() } else { text }, cut)
}

fn cut_to(blocks: &[Block], size: usize, mark: Mark) -> (String, Vec<Whole>) {
    let (shown, cut) = Room { size, cost, mark }.fit(blocks);
    let text = join(shown.iter().map(Block::text));
    if measure(&text) <= size && cut.len() <= 2 {
        return (text, cut);
    }
    // A mark for each of many blocks would leave no room for text, so they are cut as one.
    let all = blocks.iter().map(Block::text).collect::<Vec<_>>().join("\n\n");
    let long: Vec<&Block> = blocks.iter().filter(|block| block.whole().is_some()).collect();
    let beyond: usize = long.iter().filter_map(|block| block.whole()).map(|whole| whole.missing).sum();
    let kept = head(&all, size.saturating_sub(measure(&mark(all.len() + beyond)) + measure("\n\n")), cost);
    let text = join([kept, &mark(all[kept.len()..].chars().count() + beyond)]);
    (text, [&Block::Text(all)].into_iter().chain(long).map(Whole::of).collect())
}

/// The text of a notification that has no buttons.
#[cfg(any(test, fuzzing))]
pub fn text(card: &Card, mark: Mark) -> (String, Vec<Whole>) {
    fit(card, &heading(card, 3, ""), mark)
}

/// Changes with all that the notification shows, apart from the context.
pub fn digest(card: &Card, frame: &Value) -> String {
    let shown =
        json!([card.title, card.subtitle, card.blocks, card.prompt, card.footer, card.closed, frame["actions"]]);
    hex::encode(&Sha256::digest(shown.to_string())[..8])
}

fn heading(card: &Card, priority: u8, sequence: &str) -> Value {
    json!({ "title": title(card), "priority": priority, "tags": [card.kind], "sequence_id": sequence })
}

pub fn outcome(card: &Card, sequence: &str) -> Value {
    let mut message = heading(card, 1, sequence);
    message["message"] =
        clip(if card.footer.trim().is_empty() { "…" } else { &card.footer }, OUTCOME_BYTES, cost).into();
    message
}

pub fn button(section: &config::Ntfy, label: &str, token: &str) -> Value {
    let url = section.server.join(&format!("/{}", section.reply_topic.expose()));
    json!({ "action": "http", "label": label, "url": url, "body": token, "clear": true })
}

/// All of a notification but its text, which gets the room that is left.
pub fn frame(parcel: &Parcel, section: &config::Ntfy, sequence: &str) -> Result<Value> {
    let card = &parcel.card;
    let priority =
        match (card.kind.is_request() || card.kind == CardKind::Failure, parcel.copy.handle.message.is_some()) {
            _ if card.silent => 2,
            (true, false) => 4,
            (false, true) => 2,
            _ => 3,
        };
    let mut actions: Vec<Action> = card.actions.iter().flatten().cloned().collect();
    if actions.is_empty() && card.takes_replies && !card.closed {
        actions.extend(section.quick_replies.iter().map(|text| Action::new(text, Effect::Say(text.clone()))));
    }
    let mut message = heading(card, priority, sequence);
    message["topic"] = section.topic.expose().into();
    if let Some((_, link)) = parcel.link() {
        message["click"] = link.into();
    }
    if section.reply_topic.is_empty() || actions.is_empty() {
        return Ok(message);
    }
    let mut buttons: Vec<Value> = Vec::new();
    for (index, Action { label, verb }) in page(parcel, actions).into_iter().enumerate() {
        let mut label = clip(&label, LABEL_BYTES, push::button_cost);
        // The web app tells buttons apart by their labels.
        if buttons.iter().any(|button| button["label"] == label) {
            label = format!("{label} ({})", index + 1);
        }
        buttons.push(button(section, &label, &parcel.token(&verb)?));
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
    [pages[at], &[Action::new(more, Effect::Turn(((at + 1) % pages.len()) as u32))]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channels::samples::any_card;
    use proptest::prelude::*;

    fn mark(missing: usize) -> String {
        format!("cut {missing}: the rest of this text is attached, in a file of its own")
    }

    proptest! {
        #[test]
        fn every_card_fits_and_what_is_cut_is_marked(card in any_card()) {
            let mut frame = heading(&card, 3, "0123456789ab-1234");
            frame["topic"] = "t".repeat(39).into();
            let button = json!({ "label": "l".repeat(LABEL_BYTES), "url": "u".repeat(55), "body": "b".repeat(26) });
            frame["actions"] = vec![button; BUTTONS].into();
            let card = Card { actions: vec![vec![Action::new("l", Effect::Dismiss)]], ..card };
            let (text, cut) = fit(&card, &frame, &mark);
            prop_assert!(push::size(&frame, &text) <= push::LIMIT);
            prop_assert_eq!(text.contains("cut "), !cut.is_empty());
            for block in card.blocks.iter().chain(&card.prompt).map(Rich::flatten) {
                let words = block.text().trim();
                prop_assert!(text.contains(words) || cut.iter().any(|whole| whole.text.contains(words)));
            }
        }
    }

    #[test]
    fn context_takes_only_room_that_is_left_and_is_no_reason_to_publish_again() {
        let mut outcomes = Vec::new();
        for length in (10..2000).step_by(10) {
            let bare = Card { blocks: vec![Block::Code("x".repeat(length))], ..Card::default() };
            let card = Card { context: vec![Block::Text("why ".repeat(50))], ..bare.clone() };
            let ((without, _), (with, cut)) = (text(&bare, &mark), text(&card, &mark));
            assert!(with.starts_with(&without));
            assert_eq!(digest(&card, &Value::Null), digest(&bare, &Value::Null));
            outcomes.push((with.contains("why"), cut.len()));
        }
        outcomes.dedup();
        assert_eq!(outcomes, [(true, 0), (false, 0), (false, 1)]);
    }
}
