//! Greetings: how each end learns that the other is there, and what time it has. The answer to one is sealed for that
//! greeting alone, so an old one cannot be played again.

use super::{
    pace::Pace,
    peer::{Asked, Peer},
    twins::{Heard, Voice},
    version::Version,
};
use crate::{
    bridge::{alerts, machines, survive},
    config::say,
    model::{Card, Machine, Refusal, Time, now, random_id, since, text},
};
use anyhow::{Result, bail};
use async_nats::Subscriber;
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use std::{
    collections::VecDeque,
    sync::{Mutex, PoisonError, atomic::Ordering},
    time::Duration,
};
use tokio::time::{Instant, sleep, timeout};

const EVERY: Duration = Duration::from_secs(10);
const ANSWERED_WITHIN: Duration = Duration::from_secs(4);
/// A member looks for its hub this often. A hub waits to be greeted by a member that is back.
const SEARCH_EVERY: Duration = Duration::from_secs(2);
/// Less than any caller waits, so that a call that was given up on cannot be played later.
const TICKET_LASTS: Duration = Duration::from_secs(7);
const TICKETS: usize = 512;

#[derive(Serialize, Deserialize)]
struct Hail {
    #[serde(flatten)]
    version: Version,
    voice: Option<Voice>,
    /// The other end's name for its connection. A greeting from before that connection cannot have it.
    #[serde(default)]
    to: String,
    /// Whoever hears this is to greet back.
    #[serde(default)]
    calls_roll: bool,
    /// Its letters do not arrive, and it is sending them again.
    #[serde(default)]
    starts_over: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Greeting {
    pub version: Version,
    pub name: String,
    pub now: Time,
    /// Good for one call.
    pub ticket: String,
    /// The number of the last letter that it took.
    pub taken: i64,
    pub is_taking: bool,
    pub is_stuck: bool,
    /// From the hub: it hears two hailers as this member.
    #[serde(default)]
    hears_twins: bool,
    #[serde(default)]
    connection: String,
}

/// Those that were given out and not used. Both clocks count, since one stops in a laptop's sleep and one can be set back.
#[derive(Default)]
pub struct Tickets(Mutex<VecDeque<(String, Instant, Time)>>);

impl Tickets {
    fn issue(&self) -> String {
        let (mut all, ticket) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), random_id(24));
        while all.len() >= TICKETS || all.front().is_some_and(|(_, at, _)| at.elapsed() > TICKET_LASTS) {
            all.pop_front();
        }
        all.push_back((ticket.clone(), Instant::now(), now()));
        ticket
    }

    pub fn spend(&self, ticket: &str) -> bool {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = all.iter().position(|(own, ..)| own == ticket).and_then(|at| all.remove(at));
        found.is_some_and(|(_, steady, wall)| steady.elapsed().max(since(wall)) <= TICKET_LASTS)
    }
}

/// Notes the outcome. The error is a sentence for the owner.
pub async fn greet(peer: &Peer) -> Result<Greeting> {
    let (bridge, asked_at) = (&peer.bridge, now());
    let voice = Voice { connection: peer.connection.clone(), count: peer.greetings.fetch_add(1, Ordering::Relaxed) };
    let calls_roll = peer.calls_roll.swap(false, Ordering::Relaxed);
    let (to, starts_over) = (peer.their_connection().clone(), peer.starts_over.swap(false, Ordering::Relaxed));
    let hail = Hail { version: Version::own(), voice: Some(voice), to, calls_roll, starts_over };
    let greeting = peer.request::<Greeting>("greet", hail, ANSWERED_WITHIN).await.ok();
    greeting.iter().for_each(|greeting| *peer.their_connection() = text::clip(&greeting.connection, 32));
    let twins = twins(peer, greeting.as_ref())?;
    if let Some(greeting) = greeting.as_ref().filter(|_| twins.is_none()) {
        // Measured from the asking, so that a slow answer makes its messages seem older, never newer.
        let clock_ahead = (greeting.now - asked_at).num_milliseconds();
        let name = if peer.is_member() { peer.name.clone() } else { text::one_line(&greeting.name, 64) };
        let version = Some(text::one_line(&greeting.version.hailer, 30));
        let news = Machine { id: peer.id.clone(), name, version, clock_ahead, ..Machine::default() };
        if let Err(error) = bridge.work(|work| machines::heard(work, news)) {
            tracing::warn!("{error:#}");
        }
    }
    match greeting.map(|greeting| greeting.version.check(&peer.name).map(|()| greeting)) {
        _ if twins.is_some() => bridge.links.failed(&peer.id, twins),
        Some(Ok(greeting)) => {
            bridge.links.answered(&peer.id);
            return Ok(greeting);
        }
        Some(Err(mismatch)) => bridge.links.failed(&peer.id, Some(mismatch.to_string())),
        None => bridge.links.failed(&peer.id, None),
    }
    let machine = peer.machine()?;
    bail!(Refusal::Unavailable(bridge.look(|work| Ok(machines::offline_line(work, &machine)))?))
}

/// Why the link must not be used, if two hailers are its member. Nobody can tell which of them a press is meant for.
fn twins(peer: &Peer, greeting: Option<&Greeting>) -> Result<Option<String>> {
    let config = peer.bridge.config();
    let Some(own) = config.member() else {
        return Ok(peer.voices().are_twins().then(|| say!(config, "machine_twins", name = peer.name)));
    };
    let Some(Greeting { hears_twins, .. }) = greeting else { return Ok(None) };
    if peer.has_twin.load(Ordering::Relaxed) && !hears_twins {
        // The hub may have taken the other one's word for what goes on here.
        peer.bridge.work(|work| machines::send_roster(work).and_then(|()| machines::offer_open_cards(work)))?;
    }
    peer.has_twin.store(*hears_twins, Ordering::Relaxed);
    Ok(hears_twins.then(|| say!(config, "machine_twins", name = own.name)))
}

/// On the hub.
fn listen_for_twins(peer: &Peer, voice: Voice, to: &str) -> Result<()> {
    let heard = match to == peer.connection {
        true => peer.voices().hear(voice),
        // Its first greetings cannot be told from old ones, so it is asked for another.
        false if voice.count < 3 => Heard::Doubt,
        false => Heard::NothingNew,
    };
    if heard != Heard::NothingNew {
        peer.calls_roll.store(true, Ordering::Relaxed);
        peer.doubt.notify_one();
    }
    if heard != Heard::Twins {
        return Ok(());
    }
    let why = say!(peer.bridge.config(), "machine_twins", name = peer.name);
    peer.bridge.links.failed(&peer.id, Some(why.clone()));
    tracing::warn!("fleet: {why}");
    peer.bridge.work(|work| alerts::post(work, Card::notice(format!("⚠️ {why}"))).map(drop))
}

/// Greets, and acts on what only a regular greeting acts on.
pub async fn meet(peer: &Peer) {
    const PART: &str = "fleet hub";
    match greet(peer).await {
        Ok(greeting) if peer.is_member() => drop(peer.is_stuck.fetch_or(greeting.is_stuck, Ordering::Relaxed)),
        Ok(_) => peer.bridge.health.fine(PART),
        // A laptop that sleeps is no fault of the hub's.
        Err(_) if peer.is_member() => {}
        Err(_) => {
            let silence =
                "The hub does not answer. Start it, and see that `hailer fleet` there still lists this machine.";
            peer.bridge.health.trouble(PART, peer.bridge.links.of(&peer.id).trouble.unwrap_or_else(|| silence.into()));
        }
    }
}

pub async fn keep_in_touch(peer: &Peer) {
    loop {
        let is_searching = !peer.is_member() && peer.bridge.links.is_offline(&peer.id);
        let _ = timeout(if is_searching { SEARCH_EVERY } else { EVERY }, peer.doubt.notified()).await;
        meet(peer).await;
        // Two ends that cannot work together would otherwise greet each other back without end.
        if peer.bridge.links.of(&peer.id).trouble.is_some() {
            sleep(SEARCH_EVERY).await;
        }
    }
}

pub async fn answer(peer: &Peer, mut greetings: Subscriber) {
    let mut pace = Pace::default();
    while let Some(message) = greetings.next().await {
        if let Some(asked) = peer.open::<Asked<Hail>>("greet", &message.payload) {
            survive(respond(peer, asked).await).await;
        }
        pace.after(message.payload.len()).await;
    }
}

async fn respond(peer: &Peer, Asked { id, what: hail }: Asked<Hail>) -> Result<()> {
    hail.voice.filter(|_| peer.is_member()).map_or(Ok(()), |voice| listen_for_twins(peer, voice, &hail.to))?;
    // A greeting may be an old one, so it is only a reason to look.
    if hail.calls_roll || peer.bridge.links.is_offline(&peer.id) {
        peer.doubt.notify_one();
    }
    if hail.starts_over {
        peer.missed_letters.notify_waiters();
    }
    let (name, taken) = peer.bridge.look(|work| Ok((work.host(), work.db.last_letter_from(&peer.id)?)))?;
    let greeting = Greeting {
        version: Version::own(),
        name,
        now: now(),
        ticket: peer.tickets.issue(),
        taken,
        is_taking: peer.is_taking.load(Ordering::Relaxed),
        is_stuck: peer.is_stuck.load(Ordering::Relaxed),
        hears_twins: peer.voices().are_twins(),
        connection: peer.connection.clone(),
    };
    peer.respond(&id, &greeting).await
}
