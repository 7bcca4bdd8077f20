//! Messages that wait for a press on Send.

use crate::{
    bridge::{Work, alerts},
    config::say,
    model::*,
};
use anyhow::Result;

pub(super) fn hold(work: &Work, message: Message) -> Result<()> {
    let question = match message.stale_for() {
        Some(age) => say!(work.config, "held_stale", age = text::duration(age)),
        None => say!(work.config, "held"),
    };
    hold_and_ask(work, message, question)
}

pub(super) fn hold_and_ask(work: &Work, message: Message, question: String) -> Result<()> {
    let names = message.images.iter().chain(&message.files).filter_map(|file| file.file_name());
    let files: String = names.map(|name| format!("\n📎 {}", name.display())).collect();
    let notice = Card::notice((message.in_full() + &files).trim());
    let take = Effect::Take(Box::new(Message { held: false, is_edit: false, ..message.clone() }));
    let actions = vec![vec![work.button("button_send", take), work.button("button_discard", Effect::Dismiss)]];
    // Not the footer, which ntfy leaves off a card with buttons.
    let prompt = vec![Block::Text(question)];
    // Whoever wrote it long ago is no longer looking at the chat.
    let silent = message.stale_for().is_none();
    alerts::post(work, Card { silent, ..message.answer(Card { actions, prompt, ..notice }) }).map(drop)
}
