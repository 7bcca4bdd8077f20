//! Getting cards to the outbox. Every card passes through here, and is made safe to show on the way.

use super::Work;
use crate::model::{Block, Card, CardId, text};
use anyhow::Result;

impl Work<'_> {
    /// Stores a card and queues it for its channels.
    pub fn post(&self, mut card: Card) -> Result<CardId> {
        self.make_safe(&mut card, &[]);
        let id = self.db.insert_card(&card)?;
        self.release(id, card).map(|()| id)
    }

    /// Stores a card that is not to go out yet.
    pub(super) fn store_card(&self, mut card: Card) -> Result<CardId> {
        self.make_safe(&mut card, &[]);
        self.db.insert_card(&card)
    }

    pub(super) fn release(&self, id: CardId, mut card: Card) -> Result<()> {
        if !card.silent && self.is_quiet()? {
            card.silent = true;
            self.db.save_card(id, &card)?;
        }
        let channels = match &card.to {
            Some(to) => self.config.channel_names().filter(|name| *name == to.channel).collect(),
            None => self.config.channels_for(card.kind),
        };
        channels.into_iter().try_for_each(|channel| self.db.enqueue(id, channel, card.priority()))
    }

    /// Changes a card, and has every copy redrawn if it looks different.
    pub fn amend(&self, id: CardId, change: impl FnOnce(&mut Card)) -> Result<()> {
        let Some(before) = self.db.card(id)? else { return Ok(()) };
        let mut card = before.clone();
        change(&mut card);
        self.make_safe(&mut card, &before.blocks);
        self.db.save_card(id, &card)?;
        let verbs = |card: &Card| card.actions.iter().flatten().map(|action| action.verb.clone()).collect::<Vec<_>>();
        if verbs(&card) != verbs(&before) {
            self.db.first_page(id)?;
        }
        let looks_the_same = card == Card { closed: card.closed, obsolete: card.obsolete, ..before };
        if looks_the_same { Ok(()) } else { self.db.redraw(id, card.priority()) }
    }

    fn make_safe(&self, card: &mut Card, already_safe: &[Block]) {
        let prose = |text: &str| text::reveal_prose(&self.config.mask(text));
        let blocks = card.blocks.iter_mut().chain(&mut card.prompt);
        for block in blocks.filter(|block| !already_safe.contains(block)) {
            *block = block.with_text(match &*block {
                Block::Text(text) | Block::Markdown(text) => prose(text),
                Block::Code(text) | Block::Diff(text) => text::reveal(&self.config.mask(text)),
            });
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
}
