//! Handles the owner's stored messages, in the order they were written.

use super::commands;
use crate::{
    bridge::{Bridge, Work, is_storage_fault, survive},
    model::{Card, Message},
    store::Topic,
};
use anyhow::Result;
use std::sync::Arc;

/// Stores a message unless it was seen before. Only after this may the channel confirm it.
pub fn accept(bridge: &Bridge, key: &str, message: &Message) -> Result<()> {
    let channel = &message.from.channel;
    bridge.work(|work| match work.db.first_sight(&format!("{channel}:{key}"))? {
        true => work.db.push_message(channel, message),
        false => Ok(()),
    })
}

pub async fn run(bridge: Arc<Bridge>, lane: &'static str) {
    let mut watch = bridge.store.watch(Topic::Inbox);
    loop {
        match bridge.store.read(|db| db.waiting_messages(lane)).map(|waiting| waiting.into_iter().next()) {
            Ok(Some((id, message))) => survive(handle(&bridge, id, message).await).await,
            Ok(None) => watch.changed().await,
            Err(error) => survive(Err(error)).await,
        }
    }
}

async fn handle(bridge: &Arc<Bridge>, id: i64, message: Message) -> Result<()> {
    // A message leaves the inbox in the transaction that acts on it, so it acts exactly once.
    let finish =
        |act: &dyn Fn(&Work) -> Result<()>| bridge.work(|work| act(work).and_then(|()| work.db.message_done(id)));
    let done = match commands::parse(&message) {
        Some(command) => {
            command.prepare(bridge).await.and_then(|act| finish(&|work| answer(work, &message, act(work)?)))
        }
        None => bridge.reap().and_then(|_| finish(&|work| work.take_message(message.clone()))),
    };
    match done {
        Err(refusal) if !is_storage_fault(&refusal) => {
            finish(&|work| work.post(message.answer(Card::notice(format!("{refusal:#}")))).map(drop))
        }
        done => done,
    }
}

fn answer(work: &Work, message: &Message, card: Option<Card>) -> Result<()> {
    match (card, message.pressed_on) {
        (Some(card), Some(pressed)) => {
            work.amend(pressed, |old| *old = Card { to: old.to.take(), silent: true, ..card })
        }
        (Some(card), None) => work.post(message.answer(card)).map(drop),
        (None, _) => Ok(()),
    }
}
