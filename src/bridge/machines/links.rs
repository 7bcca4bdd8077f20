//! How the link to each machine stands right now, and asking something over it.

use super::{Drawn, Enclosed, offline_line};
use crate::{
    bridge::Bridge,
    model::{Machine, Message, Refusal, Time, now},
};
use anyhow::{Result, bail};
use async_trait::async_trait;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};
use tokio::sync::{Notify, oneshot, watch};

/// Something that is done now or not at all, and answered.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Errand {
    /// From the hub. `caller` says who asks, and `files` are those that go with a prompt.
    Verb { call: Value, caller: Box<Message>, files: Vec<Enclosed> },
    /// From a member.
    Show(Box<Drawn>),
}

/// The way to one machine, for as long as the broker is connected.
#[async_trait]
pub trait Line: Send + Sync {
    async fn ask(&self, errand: Errand, within: Duration) -> Result<Value>;
    /// Finds out now whether the machine is still there.
    fn doubt(&self);
}

#[derive(Clone, Default)]
pub struct Link {
    pub line: Option<Arc<dyn Line>>,
    /// None until the first try has had an outcome.
    pub is_online: Option<bool>,
    pub heard_at: Option<Time>,
    /// Why it cannot work, where that is more than silence.
    pub trouble: Option<String>,
    /// When it was last online and yet gave no answer to a list, and why.
    pub missed_list: Option<(Instant, String)>,
    /// Its allowance for edits is used up until then.
    edits_until: Option<Instant>,
    /// Signals that a letter to it may be ready to go.
    pub posted: Arc<Notify>,
}

/// Whether a press worked, and the words for whoever pressed.
pub(super) type Outcome = (bool, String);

#[derive(Default)]
pub struct Links {
    /// By the machine's id.
    all: Mutex<HashMap<String, Link>>,
    changes: watch::Sender<()>,
    /// Those whose outcome someone waits for, by the machine's id and their own.
    presses: Mutex<HashMap<(String, String), oneshot::Sender<Outcome>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Links {
    pub fn of(&self, machine: &str) -> Link {
        lock(&self.all).entry(machine.into()).or_default().clone()
    }

    pub fn is_offline(&self, machine: &str) -> bool {
        self.of(machine).is_online == Some(false)
    }

    fn change(&self, machine: &str, change: impl FnOnce(&mut Link)) {
        let mut all = lock(&self.all);
        let link = all.entry(machine.into()).or_default();
        let was_online = link.is_online;
        change(link);
        if link.is_online != was_online {
            self.changes.send_replace(());
            link.posted.notify_one();
        }
    }

    pub fn set_line(&self, machine: &str, line: Option<Arc<dyn Line>>) {
        self.change(machine, |link| link.line = line);
    }

    pub fn answered(&self, machine: &str) {
        self.change(machine, |link| (link.is_online, link.heard_at, link.trouble) = (Some(true), Some(now()), None));
    }

    pub fn failed(&self, machine: &str, trouble: Option<String>) {
        self.change(machine, |link| (link.is_online, link.trouble) = (Some(false), trouble));
    }

    pub fn note_list(&self, machine: &str, failure: Option<String>) {
        self.change(machine, |link| link.missed_list = failure.map(|why| (Instant::now(), why)));
    }

    /// For cards that keep changing: twenty edits at once, and then one every three seconds.
    pub(super) fn may_edit(&self, machine: &str) -> bool {
        const EACH: Duration = Duration::from_secs(3);
        let now = Instant::now();
        let until = self.of(machine).edits_until.map_or(now, |until| until.max(now)) + EACH;
        if until <= now + EACH * 20 {
            self.change(machine, |link| link.edits_until = Some(until));
        }
        until <= now + EACH * 20
    }

    pub(super) fn forget(&self, machine: &str) {
        lock(&self.all).remove(machine);
    }

    /// Changes whenever a machine goes offline or comes back.
    pub fn watch(&self) -> watch::Receiver<()> {
        self.changes.subscribe()
    }

    pub async fn until_online(&self, machine: &str) {
        let mut changes = self.watch();
        while self.of(machine).is_online != Some(true) {
            let _ = changes.changed().await;
        }
    }

    pub async fn until_offline(&self, machine: &str) {
        let mut changes = self.watch();
        while !self.is_offline(machine) {
            let _ = changes.changed().await;
        }
    }

    pub(super) fn await_press(&self, machine: &str, press: &str) -> oneshot::Receiver<Outcome> {
        let (sender, receiver) = oneshot::channel();
        let mut presses = lock(&self.presses);
        presses.retain(|_, sender| !sender.is_closed());
        presses.insert((machine.into(), press.into()), sender);
        receiver
    }

    pub(super) fn end_press(&self, machine: &str, press: &str, outcome: Outcome) {
        if let Some(sender) = lock(&self.presses).remove(&(machine.into(), press.into())) {
            let _ = sender.send(outcome);
        }
    }
}

pub async fn ask(bridge: &Bridge, machine: &Machine, errand: Errand, within: Duration) -> Result<Value> {
    let Some(line) = bridge.links.of(&machine.id).line else {
        bail!(Refusal::Unavailable(bridge.look(|work| Ok(offline_line(work, machine)))?));
    };
    line.ask(errand, within).await
}
