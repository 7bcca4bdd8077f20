//! Brings one channel's copies of the cards up to date, most urgent first.

use super::{Channel, Parcel, SendError};
use crate::{
    bridge::{Bridge, survive},
    net::Backoff,
    store::{Copy, Topic},
};
use anyhow::Result;
use std::sync::Arc;

pub async fn run(bridge: Arc<Bridge>, channel: Arc<dyn Channel>) {
    let mut watch = bridge.store.watch(Topic::Outbox);
    let mut backoff = Backoff::default();
    loop {
        channel.ready().await;
        match bridge.store.read(|db| db.next_copy(channel.name())) {
            Ok(Some(copy)) => survive(deliver(&bridge, &*channel, copy, &mut backoff).await).await,
            Ok(None) => watch.changed().await,
            Err(error) => survive(Err(error)).await,
        }
    }
}

async fn deliver(bridge: &Bridge, channel: &dyn Channel, copy: Copy, backoff: &mut Backoff) -> Result<()> {
    let card = bridge.store.read(|db| db.card(copy.card))?;
    let Some(card) = card.filter(|card| !card.obsolete || copy.handle != Default::default()) else {
        return bridge.store.write(|db| db.copy_shown(&copy));
    };
    let part = format!("{} sending", channel.name());
    let mut parcel = Parcel { bridge, config: bridge.config(), card, copy };
    let step = bridge.under_way().await;
    let shown = channel.show(&mut parcel).await;
    drop(step);
    match shown {
        Ok(()) => {
            backoff.reset();
            bridge.health.fine(&part);
        }
        Err(SendError::Rejected(why)) => {
            bridge.health.trouble(&part, format!("a card was refused: {}", parcel.config.mask(&why)))
        }
        Err(error) => {
            survive(bridge.store.write(|db| db.copy_failed(&parcel.copy))).await;
            super::rest_after(error, bridge, &part, backoff).await;
            return Ok(());
        }
    }
    // Until this is stored the card counts as unsent, and going round again would send it twice.
    while let Err(error) =
        bridge.store.write(|db| db.save_handle(&parcel.copy).and_then(|()| db.copy_shown(&parcel.copy)))
    {
        survive(Err(error)).await;
    }
    Ok(())
}
