//! Letters, through a JetStream stream. JetStream keeps and redelivers them. But the broker is not trusted, so each also
//! has a number: the reader takes them once and in order, and the writer keeps each until the reader has it.

use super::{
    greeting,
    loads::{self, Load},
    names,
    pace::Pace,
    peer::Peer,
    rest,
    version::Version,
};
use crate::{bridge::machines, model::random_id, net::Backoff};
use anyhow::{Context, Result, anyhow};
use async_nats::jetstream::{consumer::PullConsumer, message::PublishMessage};
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use std::{sync::atomic::Ordering, time::Duration};
use tokio::time::{Instant, timeout_at};

const CHECK_AFTER: Duration = Duration::from_secs(1);
/// After so many checks that find nothing more taken, the broker has lost a letter. It is longer than a redelivery takes.
const PATIENCE: u32 = 3;
/// A mailbox is made by the hub, so for a moment there may be none.
const QUIET_FAILURES: u32 = 4;

#[derive(Serialize, Deserialize)]
struct Numbered {
    version: Version,
    number: i64,
    /// That of the letter before it, unless that is known to have arrived.
    after: i64,
    load: Load,
}

/// How far the writer has come.
#[derive(Default)]
struct Sending {
    published: i64,
    /// It is part of each `Nats-Msg-Id`, so that what is sent again on purpose is not dropped as a double.
    round: String,
    check_at: Option<Instant>,
    taken: i64,
    idle_checks: u32,
}

/// Retries whatever fails, and reports a failure that lasts.
#[derive(Default)]
struct Failures {
    count: u32,
    backoff: Backoff,
}

impl Failures {
    async fn note(&mut self, peer: &Peer, what: &str, result: Result<()>) {
        let part = format!("fleet {what} {}", peer.name);
        let Err(error) = result else {
            *self = Self::default();
            return peer.bridge.health.fine(&part);
        };
        self.count += 1;
        if self.count > QUIET_FAILURES {
            peer.bridge.health.trouble(&part, format!("{error:#}"));
        }
        rest(&mut self.backoff).await;
    }
}

pub async fn send(peer: &Peer) {
    let (mut sending, mut failures) = (Sending::default(), Failures::default());
    let posted = peer.bridge.links.of(&peer.id).posted;
    loop {
        let step = sending.step(peer).await;
        let is_idle = matches!(step, Ok(false));
        failures.note(peer, "sending to", step.map(drop)).await;
        match sending.check_at.filter(|_| is_idle) {
            Some(at) => drop(timeout_at(at, posted.notified()).await),
            None if is_idle => posted.notified().await,
            None => {}
        }
    }
}

impl Sending {
    /// False if there was no letter to publish.
    async fn step(&mut self, peer: &Peer) -> Result<bool> {
        if self.check_at.is_some_and(|at| at <= Instant::now()) {
            self.check(peer).await?;
        }
        if peer.has_twin.load(Ordering::Relaxed) {
            return Ok(false);
        }
        let Some((number, after, letter)) = machines::next_to_send(&peer.bridge, &peer.id, self.published)? else {
            return Ok(false);
        };
        self.check_at.get_or_insert(Instant::now() + CHECK_AFTER);
        let (subject, mail) =
            (names::subject(&peer.id, "mail", peer.outward), machines::pack(&peer.bridge, letter).await);
        let name = format!("{}-{number}", peer.outward.word());
        let load = loads::pack(peer, mail, name.clone()).await?;
        // Storing a load again removes the one that an earlier message points to, so that is no double.
        let id = format!("{name}-{}", if load.is_stored() { random_id(8) } else { self.round.clone() });
        let sealed = peer.key.seal(&subject, &Numbered { version: Version::own(), number, after, load })?;
        let message = PublishMessage::build().payload(sealed.into()).message_id(id);
        peer.jetstream.send_publish(subject, message).await?.await.context("the broker does not take letters")?;
        self.published = number;
        Ok(true)
    }

    /// Forgets what has arrived, and starts over if the rest is not arriving.
    async fn check(&mut self, peer: &Peer) -> Result<()> {
        self.check_at = Some(Instant::now() + CHECK_AFTER);
        if peer.bridge.links.is_offline(&peer.id) {
            return Ok(());
        }
        let Ok(greeting) = greeting::greet(peer).await else { return Ok(()) };
        let left = peer
            .bridge
            .store
            .write(|db| db.letters_arrived(&peer.id, greeting.taken).and_then(|()| db.letters_to(&peer.id)))?;
        self.check_at = (left > 0).then(|| Instant::now() + CHECK_AFTER);
        if std::mem::replace(&mut self.taken, greeting.taken) != greeting.taken || greeting.is_taking || left == 0 {
            self.idle_checks = 0;
            peer.is_stuck.store(false, Ordering::Relaxed);
            return Ok(());
        }
        self.idle_checks += 1;
        if self.idle_checks.is_multiple_of(PATIENCE) {
            (self.published, self.round) = (0, random_id(8));
            peer.starts_over.store(true, Ordering::Relaxed);
            peer.is_stuck.fetch_or(self.idle_checks > PATIENCE, Ordering::Relaxed);
        }
        Ok(())
    }
}

pub async fn receive(peer: &Peer) {
    let (mut failures, mut pace) = (Failures::default(), Pace::default());
    loop {
        let ended = read(peer, &mut failures, &mut pace).await;
        failures.note(peer, "receiving from", ended).await;
    }
}

async fn read(peer: &Peer, failures: &mut Failures, pace: &mut Pace) -> Result<()> {
    let (name, stream) = (peer.outward.back().word(), names::store(&peer.id));
    let consumer: PullConsumer = peer
        .jetstream
        .get_consumer_from_stream(name, stream)
        .await
        .context("the broker has no mailbox for this link")?;
    let asking = consumer.stream().max_messages_per_batch(32).heartbeat(Duration::from_secs(10));
    let mut messages = asking.expires(Duration::from_secs(30)).messages().await?;
    failures.note(peer, "receiving from", Ok(())).await;
    loop {
        let message = tokio::select! {
            biased;
            message = messages.next() => message.context("the mailbox was closed")??,
            // A cluster forgets who was asking when its leader changes. The missing heartbeats would show that only later.
            () = peer.missed_letters.notified() => return Ok(()),
        };
        let letter = peer.open::<Numbered>("mail", &message.payload);
        let bytes = letter.as_ref().map_or(message.payload.len(), |letter| letter.load.size());
        if let Some(letter) = letter {
            peer.is_taking.store(true, Ordering::Relaxed);
            // Its writer still has it, and sends it again.
            if let Err(error) = take(peer, letter).await {
                tracing::warn!("fleet: a letter from {} must come again: {error:#}", peer.name);
            }
            peer.is_taking.store(false, Ordering::Relaxed);
        }
        message.ack().await.map_err(|error| anyhow!(error))?;
        pace.after(bytes).await;
    }
}

async fn take(peer: &Peer, Numbered { version, number, after, load }: Numbered) -> Result<()> {
    let taken = peer.bridge.store.read(|db| db.last_letter_from(&peer.id))?;
    if number <= taken || after > taken || version.check(&peer.name).is_err() {
        return Ok(());
    }
    let mail = loads::unpack(peer, load).await?;
    if mail.is_none() {
        tracing::warn!("fleet: {} sent something that this hailer is too old for: upgrade it", peer.name);
    }
    machines::take_letter(&peer.bridge, &peer.machine()?, number, mail).await
}
