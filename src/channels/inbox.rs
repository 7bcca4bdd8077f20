//! Handles the owner's stored messages, in the order they were written.

use super::{Channel, commands, media};
use crate::{
    bridge::{Bridge, Work, is_storage_fault, survive},
    model::{Card, Message},
    store::Topic,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};

/// Nothing marks an album's last photo, so it is whole once no more come for this long.
const ALBUM_GAP: Duration = Duration::from_millis(1500);

/// For commands that may wait on a model or a long read, so that no answer waits behind one.
pub const SLOW_LANE: &str = "slow";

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
        match next(&bridge, lane).await {
            Ok(Some((ids, message))) => survive(handle(&bridge, lane, channel.as_deref(), &ids, message).await).await,
            Ok(None) => watch.changed().await,
            Err(error) => survive(Err(error)).await,
        }
    }
}

/// The oldest message with its rows' ids; an album is joined into one.
async fn next(bridge: &Bridge, lane: &str) -> Result<Option<(Vec<i64>, Message)>> {
    let mut gathered = 0;
    loop {
        let mut waiting = bridge.store.read(|db| db.waiting_messages(lane))?.into_iter();
        let Some((id, mut message)) = waiting.next() else { return Ok(None) };
        let mut ids = vec![id];
        for (id, part) in waiting.filter(|(_, part)| part.album.is_some() && part.album == message.album) {
            ids.push(id);
            message.media.extend(part.media);
            message.text = format!("{}\n{}", message.text, part.text).trim().into();
        }
        if message.album.is_none() || ids.len() == std::mem::replace(&mut gathered, ids.len()) {
            return Ok(Some((ids, message)));
        }
        tokio::time::sleep(ALBUM_GAP).await;
    }
}

async fn handle(
    bridge: &Arc<Bridge>,
    lane: &str,
    channel: Option<&dyn Channel>,
    ids: &[i64],
    mut message: Message,
) -> Result<()> {
    // A message leaves the inbox in the transaction that acts on it, so it acts exactly once.
    let finish = |message: &Message, act: &dyn Fn(&Work) -> Result<()>| {
        bridge.work(|work| {
            if message.spoken && !message.held {
                work.post(message.answer(Card::notice(format!("🎤 {}", message.text))))?;
            }
            act(work)?;
            ids.iter().try_for_each(|id| work.db.message_done(*id))
        })
    };
    let done = async {
        if let Some(command) = commands::parse(&message).filter(|_| message.media.is_empty()) {
            if command.is_slow() && lane != SLOW_LANE {
                return finish(&message, &|work| work.db.push_message(SLOW_LANE, &message));
            }
            let act = command.prepare(bridge, ids[0]).await?;
            return finish(&message, &|work| answer(work, &message, act(work)?));
        }
        if let Some(channel) = channel {
            message = media::resolve(bridge, channel, message.clone()).await?;
        }
        bridge.reap()?;
        finish(&message, &|work| work.take_message(message.clone()))
    };
    match done.await {
        Err(refusal) if !is_storage_fault(&refusal) => {
            let notice = Card { silent: false, ..message.answer(Card::notice(format!("{refusal:#}"))) };
            finish(&message, &|work| work.post(notice.clone()).map(drop))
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
