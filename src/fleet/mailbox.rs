//! What the hub keeps at the broker for each member: a stream for letters both ways, and an object store.

use super::{loads::INLINE_LIMIT, names, names::Way, peer::Peer, rest};
use crate::net::Backoff;
use anyhow::Result;
use async_nats::jetstream::{
    Context,
    consumer::{AckPolicy, pull},
    object_store,
    stream::{self, DiscardPolicy, RetentionPolicy},
};
use futures_util::TryStreamExt;
use std::{sync::atomic::Ordering, time::Duration};

/// A writer keeps its letters, so what expires at the broker is not lost.
const LETTERS_LAST: Duration = Duration::from_secs(7 * 86400);
const OBJECTS_LAST: Duration = Duration::from_secs(3600);
const LOOK_EVERY: Duration = Duration::from_secs(10);
/// A cluster passes no letters while it elects a leader, and a new mailbox would need elections of its own.
const LOOKS_AT_A_CLUSTER: u32 = 3;

/// Makes the mailbox, and makes it anew whenever letters stop getting through it.
pub async fn keep(peer: &Peer, replicas: usize) {
    let part = format!("fleet mailbox of {}", peer.name);
    let mut is_suspect = is_in_disorder(&peer.jetstream, &peer.id).await.unwrap_or(false);
    loop {
        if is_suspect {
            let _ = peer.jetstream.delete_stream(names::store(&peer.id)).await;
        }
        let mut backoff = Backoff::default();
        while let Err(error) = make(&peer.jetstream, &peer.id, replicas).await {
            let mend = "The broker needs JetStream with free storage, and as many servers as fleet.replicas";
            peer.bridge.health.trouble(&part, format!("cannot be made: {error:#}. {mend}"));
            rest(&mut backoff).await;
        }
        peer.bridge.health.fine(&part);
        until_stuck(peer, if replicas > 1 { LOOKS_AT_A_CLUSTER } else { 1 }).await;
        tracing::warn!("fleet: letters to or from {} do not arrive, so its mailbox is made anew", peer.name);
        is_suspect = true;
    }
}

async fn until_stuck(peer: &Peer, looks: u32) {
    let mut in_a_row = 0;
    while in_a_row < looks {
        tokio::time::sleep(LOOK_EVERY).await;
        in_a_row = if peer.is_stuck.swap(false, Ordering::Relaxed) { in_a_row + 1 } else { 0 };
    }
}

/// After kill -9, nats-server 2.9 can come back with a reader that skips letters, or waits for good on one.
async fn is_in_disorder(jetstream: &Context, machine: &str) -> Result<bool> {
    let letters = jetstream.get_stream(names::store(machine)).await?;
    let (state, mut unread) = (&letters.cached_info().state, 0);
    for way in [Way::Down, Way::Up] {
        let reader = letters.consumer_info(way.word()).await?;
        if reader.num_ack_pending > 0 || reader.delivered.stream_sequence > state.last_sequence {
            return Ok(true);
        }
        unread += reader.num_pending;
    }
    Ok(unread != state.messages)
}

async fn make(jetstream: &Context, machine: &str, replicas: usize) -> Result<()> {
    let letters = stream::Config {
        name: names::store(machine),
        subjects: [Way::Up, Way::Down].map(|way| names::subject(machine, "mail", way)).into(),
        retention: RetentionPolicy::WorkQueue,
        discard: DiscardPolicy::New,
        max_bytes: 32 << 20,
        max_message_size: i32::try_from(INLINE_LIMIT * 2)?,
        max_age: LETTERS_LAST,
        num_replicas: replicas,
        ..stream::Config::default()
    };
    let letters = jetstream.get_or_create_stream(letters).await?;
    for way in [Way::Down, Way::Up] {
        let reader = pull::Config {
            durable_name: Some(way.word().into()),
            filter_subject: names::subject(machine, "mail", way),
            ack_policy: AckPolicy::Explicit,
            ack_wait: Duration::from_secs(2),
            // So that a letter that is delivered again is not overtaken.
            max_ack_pending: 1,
            ..pull::Config::default()
        };
        letters.get_or_create_consumer(way.word(), reader).await?;
    }
    if jetstream.get_object_store(names::store(machine)).await.is_err() {
        let (bucket, max_bytes) = (names::store(machine), 256 << 20);
        let objects = object_store::Config {
            bucket,
            max_bytes,
            max_age: OBJECTS_LAST,
            num_replicas: replicas,
            ..Default::default()
        };
        jetstream.create_object_store(objects).await?;
    }
    Ok(())
}

/// Deletes those of the machines that have left the fleet.
pub async fn remove_others(jetstream: &Context, fleet: &str, is_member: impl Fn(&str) -> bool) -> Result<()> {
    let streams: Vec<String> = jetstream.stream_names().try_collect().await?;
    for stream in streams {
        let machine = stream.trim_start_matches("OBJ_").strip_prefix(&names::store(""));
        if machine.is_some_and(|machine| names::fleet_of(machine) == fleet && !is_member(machine)) {
            jetstream.delete_stream(&stream).await?;
        }
    }
    Ok(())
}
