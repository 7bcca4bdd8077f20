//! The machine at the other end of one link, for as long as one connection lasts. Hub and member are alike in this.

use super::{
    calls,
    greeting::{self, Tickets},
    mail, names,
    names::Way,
    seal::Key,
    twins::Voices,
};
use crate::{
    bridge::{
        Bridge,
        machines::{Errand, Line},
    },
    model::{Machine, random_id},
};
use anyhow::{Context, Result};
use async_nats::{Client, Request, Subscriber, jetstream};
use async_trait::async_trait;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
use std::{
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, AtomicU64},
    },
    time::Duration,
};
use tokio::sync::Notify;

pub struct Peer {
    pub bridge: Arc<Bridge>,
    pub client: Client,
    pub jetstream: jetstream::Context,
    pub id: String,
    pub name: String,
    pub key: Key,
    /// The way that what we send goes.
    pub outward: Way,
    pub tickets: Tickets,
    /// Signals a reason to greet it now.
    pub doubt: Notify,
    /// A letter from it is being fetched or acted on.
    pub is_taking: AtomicBool,
    /// Letters one way or the other do not arrive, though both ends answer.
    pub is_stuck: AtomicBool,
    /// The next greeting says that our letters do not arrive.
    pub starts_over: AtomicBool,
    /// Signals that its letters do not arrive, so that the broker is asked for them again.
    pub missed_letters: Notify,
    /// Our name for this connection, and how many greetings we have sent on it.
    pub connection: String,
    pub greetings: AtomicU64,
    their_connection: Mutex<String>,
    /// On the hub: which of the member's connections have greeted.
    voices: Mutex<Voices>,
    /// On the hub: the next greeting asks to be returned.
    pub calls_roll: AtomicBool,
    /// On a member: the hub has said that another hailer is this member too.
    pub has_twin: AtomicBool,
}

/// What is sent when an answer is wanted.
#[derive(Serialize, Deserialize)]
pub struct Asked<T> {
    /// The answer is sealed for a subject made of this, so it fits no other question.
    pub id: String,
    pub what: T,
}

impl Peer {
    pub fn new(bridge: &Arc<Bridge>, client: &Client, machine: &Machine, key: Key, outward: Way) -> Arc<Self> {
        Arc::new(Self {
            bridge: bridge.clone(),
            client: client.clone(),
            jetstream: jetstream::new(client.clone()),
            id: machine.id.clone(),
            name: machine.name.clone(),
            key,
            outward,
            tickets: Tickets::default(),
            doubt: Notify::new(),
            is_taking: AtomicBool::new(false),
            is_stuck: AtomicBool::new(false),
            starts_over: AtomicBool::new(false),
            missed_letters: Notify::new(),
            connection: random_id(16),
            greetings: AtomicU64::new(0),
            their_connection: Mutex::default(),
            voices: Mutex::default(),
            calls_roll: AtomicBool::new(false),
            has_twin: AtomicBool::new(false),
        })
    }

    pub fn their_connection(&self) -> MutexGuard<'_, String> {
        self.their_connection.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn voices(&self) -> MutexGuard<'_, Voices> {
        self.voices.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends only with the connection.
    pub async fn run(self: Arc<Self>) -> Result<()> {
        let (greetings, calls) = (self.listen("greet").await?, self.listen("call").await?);
        let _line = OpenLine::new(&self);
        let work = async {
            // First, since letters hold times, which are read by what a greeting says of its clock.
            greeting::meet(&self).await;
            tokio::join!(greeting::keep_in_touch(&self), mail::send(&self), mail::receive(&self));
        };
        tokio::select! {
            () = greeting::answer(&self, greetings) => {}
            () = calls::answer(&self, calls) => {}
            () = work => {}
        }
        Ok(())
    }

    /// As it is stored now.
    pub fn machine(&self) -> Result<Machine> {
        self.bridge.store.read(|db| db.machine(&self.id))?.context("that machine is no longer in the fleet")
    }

    pub fn is_member(&self) -> bool {
        self.outward == Way::Down
    }

    async fn listen(&self, kind: &str) -> Result<Subscriber> {
        Ok(self.client.subscribe(names::subject(&self.id, kind, self.outward.back())).await?)
    }

    /// None if it is not from this machine, for this purpose.
    pub fn open<T: DeserializeOwned>(&self, kind: &str, sealed: &[u8]) -> Option<T> {
        self.key.open(&names::subject(&self.id, kind, self.outward.back()), sealed)
    }

    pub async fn request<T: DeserializeOwned>(&self, kind: &str, what: impl Serialize, within: Duration) -> Result<T> {
        let (subject, id) = (names::subject(&self.id, kind, self.outward), random_id(24));
        let inbox = names::answer(&self.id, &id).context("a plain id")?;
        let sealed = self.key.seal(&subject, &Asked { id, what })?;
        let request = Request::new().payload(sealed.into()).inbox(inbox.clone()).timeout(None);
        let answer = tokio::time::timeout(within, self.client.send_request(subject, request)).await??;
        self.key.open(&inbox, &answer.payload).context("the answer is not from that machine")
    }

    pub async fn respond(&self, id: &str, answer: &impl Serialize) -> Result<()> {
        let inbox = names::answer(&self.id, id).context("the question's id is not plain")?;
        Ok(self.client.publish(inbox.clone(), self.key.seal(&inbox, answer)?.into()).await?)
    }
}

#[async_trait]
impl Line for Peer {
    async fn ask(&self, errand: Errand, within: Duration) -> Result<Value> {
        calls::ask(self, errand, within).await
    }

    fn doubt(&self) {
        self.doubt.notify_one();
    }
}

/// The bridge can use the peer for as long as this lives.
struct OpenLine<'a>(&'a Peer);

impl<'a> OpenLine<'a> {
    fn new(peer: &'a Arc<Peer>) -> Self {
        peer.bridge.links.set_line(&peer.id, Some(peer.clone()));
        Self(peer)
    }
}

impl Drop for OpenLine<'_> {
    fn drop(&mut self) {
        self.0.bridge.links.set_line(&self.0.id, None);
        self.0.bridge.links.failed(&self.0.id, None);
    }
}
