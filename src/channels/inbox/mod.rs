//! Handles the owner's stored messages, in the order they were written.

pub mod clock;
mod gather;
pub mod markdown;
pub mod slow;

use super::{Channel, commands, media};
use crate::{
    bridge::{Bridge, Work, alerts, is_storage_fault, replies, sessions, survive},
    config::say,
    model::{Card, Message},
    store::Topic,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};
use tokio::time::{Instant, sleep};

const CARD_IS_KNOWN_WITHIN: Duration = Duration::from_secs(2);

/// Stores a message unless it was seen before. Only after this may the channel confirm it.
pub fn accept(bridge: &Bridge, key: &str, message: &Message) -> Result<()> {
    let channel = &message.from.channel;
    bridge.work(|work| match work.db.first_sight(&format!("{channel}:{key}"))? {
        true => work.db.push_message(channel, message),
        false => Ok(()),
    })
}

/// `channel` fetches the media of the lane's messages.
pub async fn run(bridge: Arc<Bridge>, lane: &'static str, channel: Option<Arc<dyn Channel>>) {
    let mut watch = bridge.store.watch(Topic::Inbox);
    loop {
        match bridge.store.read(|db| db.waiting_messages(lane)).map(gather::oldest) {
            Ok(Some((ids, message))) => survive(handle(&bridge, lane, channel.as_deref(), ids, message).await).await,
            Ok(None) => watch.changed().await,
            Err(error) => survive(Err(error)).await,
        }
    }
}

async fn handle(
    bridge: &Arc<Bridge>,
    lane: &str,
    channel: Option<&dyn Channel>,
    mut rows: Vec<i64>,
    mut message: Message,
) -> Result<()> {
    let done = async {
        if let Some(channel) = channel {
            message = media::resolve(bridge, channel, message.clone()).await?;
            await_quoted_card(bridge, &message).await?;
            // Looked for only now, since a download or a transcription leaves time for one.
            gather::apply_edits(&mut rows, &mut message, &bridge.store.read(|db| db.waiting_messages(lane))?);
            message.held |= message.stale_for().is_some();
        }
        // In any other lane it has been here before, and its sender has been told.
        let finish = |act: &dyn Fn(&Work) -> Result<()>| {
            finish(bridge, &rows, &|work| {
                channel.map_or(Ok(()), |_| tell_what_was_read(work, &message))?;
                act(work)
            })
        };
        match commands::parse(&message) {
            Some(command) if lane != slow::LANE && command.is_slow(bridge) => {
                finish(&|work| work.db.push_message(slow::LANE, &message))
            }
            Some(command) => {
                let act = command.prepare(bridge, rows[0]).await?;
                finish(&|work| answer(work, &message, act(work)?))
            }
            None if message.is_empty() && !message.left_out.is_empty() => finish(&|_| Ok(())),
            None => sessions::reap(bridge).and_then(|_| finish(&|work| replies::take_message(work, message.clone()))),
        }
    };
    match done.await {
        Err(refusal) if !is_storage_fault(&refusal) => finish(bridge, &rows, &|work| {
            channel.map_or(Ok(()), |_| tell_what_was_read(work, &message))?;
            alerts::post(work, Card { silent: false, ..message.answer(Card::notice(format!("{refusal:#}"))) }).map(drop)
        }),
        done => done,
    }
}

/// A card can be read and replied to before the chat service has told hailer which message it became.
async fn await_quoted_card(bridge: &Bridge, message: &Message) -> Result<()> {
    let (Some(quoted), channel) = (&message.quotes, &message.from.channel) else { return Ok(()) };
    let deadline = Instant::now() + CARD_IS_KNOWN_WITHIN;
    while Instant::now() < deadline
        && bridge.store.read(|db| Ok(db.card_of_message(channel, quoted)?.is_none() && db.backlog(channel)? > 0))?
    {
        sleep(Duration::from_millis(20)).await;
    }
    Ok(())
}

/// A message leaves the inbox in the transaction that acts on it, so it acts exactly once.
fn finish(bridge: &Bridge, rows: &[i64], act: &dyn Fn(&Work) -> Result<()>) -> Result<()> {
    bridge.work(|work| {
        act(work)?;
        rows.iter().try_for_each(|row| work.db.message_done(*row))
    })
}

/// What was heard in a voice note, and what could not be read at all.
fn tell_what_was_read(work: &Work, message: &Message) -> Result<()> {
    if message.spoken && !message.held {
        alerts::post(work, message.answer(Card::notice(format!("🎤 {}", message.text))))?;
    }
    if !message.left_out.is_empty() {
        let what: Vec<String> = message.left_out.iter().map(|kind| kind.replace('_', " ")).collect();
        let line = say!(work.config, "left_out", what = what, is_all = message.is_empty());
        alerts::post(work, Card { silent: false, ..message.answer(Card::notice(line)) })?;
    }
    Ok(())
}

fn answer(work: &Work, message: &Message, card: Option<Card>) -> Result<()> {
    match (card, message.pressed_on) {
        (Some(card), Some(pressed)) => {
            alerts::amend(work, pressed, |old| *old = Card { to: old.to.take(), silent: true, ..card })
        }
        (Some(card), None) => alerts::post(work, message.answer(card)).map(drop),
        (None, _) => Ok(()),
    }
}
