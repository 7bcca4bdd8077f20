//! One JSON line from the client (a hook's payload follows it raw), then JSON lines from the service.

use crate::{
    bridge::requests::DirectQuestion,
    model::{Envelope, Process, Readings},
    verbs::Call,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::time::Duration;

pub const PAYLOAD_LIMIT: usize = 64 << 20;
pub const LINE_LIMIT: u64 = 1 << 20;
/// A waiting client hears from the service this often, so that it can tell a slow owner from a hung service.
pub const HEARTBEAT: Duration = Duration::from_secs(3);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Hello {
    Hook {
        envelope: Envelope,
        length: usize,
    },
    Ask {
        id: String,
        text: String,
        waiter: Option<Process>,
    },
    Question(DirectQuestion),
    /// A background hook that waits for a reply to this agent.
    Listen {
        agent: Process,
    },
    Call(Call),
    /// From a status line, which waits for no answer.
    Readings(Readings),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    /// Stored, and not decided yet. `urgent`: the desk is locked out meanwhile.
    Waiting {
        urgent: bool,
    },
    Done(Value),
    /// Sending it again would not help.
    Refused(String),
    /// The verb is done only once the owner has said yes to this question.
    Unconfirmed(String),
    /// It could not be stored.
    Unavailable(String),
}

pub fn line(message: &impl Serialize) -> std::io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    Ok(line)
}
