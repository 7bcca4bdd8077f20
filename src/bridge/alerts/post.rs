//! Getting cards to the outbox. Every card passes through here, and is made safe to show on the way.

use super::presence;
use crate::{
    bridge::Work,
    config::{Config, HUB_CHANNEL},
    model::{Block, Card, CardId, CardKind, INBOX, PAGE_CHANNEL, PUSH_CHANNEL, SCHEDULE_CHANNEL, text},
};
use anyhow::Result;

/// Stores a card and queues it for its channels.
pub fn post(work: &Work, mut card: Card) -> Result<CardId> {
    make_safe(work, &mut card, &[]);
    let id = work.db.insert_card(&card)?;
    release(work, id, card).map(|()| id)
}

/// Stores a card that is not to go out yet.
pub fn store_card(work: &Work, mut card: Card) -> Result<CardId> {
    make_safe(work, &mut card, &[]);
    card.held = work.config.member().is_some();
    let id = work.db.insert_card(&card)?;
    if card.held {
        work.db.enqueue(id, HUB_CHANNEL, card.priority())?;
    }
    Ok(id)
}

pub(super) fn release(work: &Work, id: CardId, mut card: Card) -> Result<()> {
    let is_loud = !card.silent;
    if !card.silent && presence::is_quiet(work)? {
        card.silent = true;
        work.db.save_card(id, &card)?;
    }
    if std::mem::take(&mut card.held) {
        work.db.save_card(id, &card)?;
        work.db.redraw_copy(id, HUB_CHANNEL, None)?;
    }
    let to = card.to.as_ref().filter(|to| to.channel != SCHEDULE_CHANNEL || !is_loud);
    let is_notice = card.kind == CardKind::Notice && card.request.is_none() && card.voice.is_none();
    let place = match to {
        Some(to) => to.thread.as_deref().filter(|_| to.channel == PAGE_CHANNEL),
        None => is_notice.then_some(INBOX),
    };
    place.map_or(Ok(()), |place| work.db.show_on_page(id, place))?;
    let channels = match to {
        Some(to) => work.config.channel_to(&to.channel).into_iter().collect(),
        None => channels_for(work, card.kind)?,
    };
    channels.into_iter().try_for_each(|channel| work.db.enqueue(id, channel, card.priority()))
}

/// Where a card goes that answers nobody.
pub fn channels_for(work: &Work, kind: CardKind) -> Result<Vec<&'static str>> {
    Ok(work.config.channels_for(kind).into_iter().chain(push_channel(work)?).collect())
}

/// Web Push is a channel for as long as a browser has asked for it.
pub fn push_channel(work: &Work) -> Result<Option<&'static str>> {
    Ok((work.config.web.enabled && !work.db.subscriptions()?.is_empty()).then_some(PUSH_CHANNEL))
}

/// Changes a card, and has every copy redrawn if it looks different.
pub fn amend(work: &Work, id: CardId, change: impl FnOnce(&mut Card)) -> Result<()> {
    let Some(before) = work.db.card(id)? else { return Ok(()) };
    let mut card = before.clone();
    change(&mut card);
    make_safe(work, &mut card, &before.blocks);
    work.db.save_card(id, &card)?;
    let verbs = |card: &Card| card.actions.iter().flatten().map(|action| action.verb.clone()).collect::<Vec<_>>();
    if verbs(&card) != verbs(&before) {
        work.db.first_page(id)?;
    }
    let is_closed_now = (card.closed, card.obsolete) != (before.closed, before.obsolete);
    let looks_the_same = card == Card { closed: card.closed, obsolete: card.obsolete, ..before };
    match looks_the_same {
        false => work.db.redraw(id, card.priority()),
        // The hub's copy must also know that it is closed.
        true if is_closed_now && work.config.member().is_some() => work.db.redraw_copy(id, HUB_CHANNEL, None),
        true => Ok(()),
    }
}

fn make_safe(work: &Work, card: &mut Card, already_safe: &[Block]) {
    let prose = |text: &str| text::reveal_prose(&work.config.mask(text));
    let blocks = card.blocks.iter_mut().chain(&mut card.context).chain(&mut card.prompt);
    for block in blocks.filter(|block| !already_safe.contains(block)) {
        *block = safe_block(work.config, block);
    }
    for line in [&mut card.title, &mut card.subtitle] {
        *line = text::one_line(&prose(line), 150);
    }
    for question in card.form.iter_mut().flat_map(|form| &mut form.questions) {
        let choices = question.options.iter_mut().flat_map(|choice| [&mut choice.label, &mut choice.description]);
        choices.chain([&mut question.text, &mut question.header]).for_each(|text| *text = prose(text));
    }
    card.footer = text::clip(&prose(&card.footer), 300);
    for action in card.actions.iter_mut().flatten() {
        action.label = text::one_line(&prose(&action.label), 60);
    }
}

pub fn safe_block(config: &Config, block: &Block) -> Block {
    match block {
        Block::Text(text) | Block::Markdown(text) | Block::Found { text, .. } => {
            block.with_text(text::reveal_prose(&config.masked(text)))
        }
        Block::Code(text) | Block::Diff(text) => block.with_text(text::reveal(&config.masked(text))),
        Block::Long { .. } => block.clone(),
    }
}
