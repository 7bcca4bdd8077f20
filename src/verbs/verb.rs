//! What a verb is.

use super::{reach, relabel::Relabel};
pub(super) use crate::config::HubMay;
pub(super) use crate::model::TokenScope;
use crate::{
    bridge::{Bridge, Work},
    model::{Actor, Machine, Message},
};
use anyhow::{Context, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::{sync::Arc, time::Duration};

/// One thing that the owner can do. The type's fields are its input.
pub trait Verb: Serialize + DeserializeOwned + Send + 'static {
    type Output: Serialize + DeserializeOwned + JsonSchema + Relabel + Send;

    /// Its name on the socket, which never changes.
    const NAME: &'static str;
    const ACCESS: Access = Access::Owner;
    /// How long a client should wait for the answer.
    const PATIENCE: Duration = Duration::from_secs(120);
    /// How long a hub waits for a member to do it. A chat's later messages may wait behind that.
    const AFAR: Duration = Duration::from_secs(45);
    /// What a member of a fleet must allow, for its hub to call it there.
    const NEEDS: HubMay = HubMay::All;
    /// What a token must have, to call it.
    const SCOPE: TokenScope = TokenScope::Full;
    /// In a browser it takes a one-time code, once those are on.
    const NEEDS_CODE: bool = false;

    /// Does it on this machine. Front ends call [`Self::run`].
    fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> impl Future<Output = Result<Self::Output>> + Send;

    /// Does it on whichever machines it is about.
    fn run(self, bridge: &Arc<Bridge>, caller: &Caller) -> impl Future<Output = Result<Self::Output>> + Send {
        reach::run(self, bridge, caller)
    }

    /// For a verb of which some uses need less than [`Self::NEEDS`].
    fn needs(&self, _: &Bridge) -> HubMay {
        Self::NEEDS
    }

    /// For a verb of which some uses need more than [`Self::SCOPE`].
    fn scope(&self) -> TokenScope {
        Self::SCOPE
    }

    fn about(&mut self) -> About<'_> {
        About::ThisMachine
    }

    /// For a verb about the whole fleet: one result from each machine's. The hub's own comes first.
    fn merge(_: &Work, parts: Vec<Self::Output>, _silent: &[Machine]) -> Result<Self::Output> {
        parts.into_iter().next().context("no machine answered")
    }
}

/// What decides where in a fleet a verb runs.
pub enum About<'a> {
    /// It never crosses to another.
    ThisMachine,
    Session(&'a mut String),
    Request(&'a mut String),
    /// Anything else that ends in `@MACHINE` if it is a member's.
    Named(&'a mut String),
    Fleet,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    /// Also a script that an agent runs.
    Anyone,
    Owner,
    /// The owner, and only in a terminal on this machine. It hands out access, or changes the service.
    Terminal,
}

/// Who calls a verb. In a chat that is a message, whose files go with a prompt and to which receipts answer.
pub struct Caller {
    pub(super) message: Message,
    /// The calling process, if it came over the socket.
    pub(super) pid: Option<i32>,
}

impl Caller {
    pub fn on_socket(from: Actor, pid: Option<i32>) -> Self {
        Self { pid, ..from.into() }
    }

    pub fn actor(&self) -> &Actor {
        &self.message.from
    }

    pub(super) fn says(&self, text: String) -> Message {
        Message { text, ..self.message.clone() }
    }
}

impl From<Actor> for Caller {
    fn from(from: Actor) -> Self {
        Message { from, ..Message::default() }.into()
    }
}

impl From<Message> for Caller {
    fn from(message: Message) -> Self {
        Self { message, pid: None }
    }
}

/// A sentence for the owner on what was done.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Note {
    /// What it was done to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    pub note: String,
}

impl From<String> for Note {
    fn from(note: String) -> Self {
        Self { id: None, note }
    }
}

/// The id of what was taken back.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Revoked {
    pub id: String,
}
