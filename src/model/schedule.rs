use super::{Choices, Message, Time};
use serde::{Deserialize, Serialize};

/// The channel of the prompts that a schedule sends. Nobody is there, so only a failure is worth a card.
pub const SCHEDULE_CHANNEL: &str = "schedule";

/// A prompt that is sent later: once, or on a cron line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Schedule {
    pub id: String,
    /// None for one that runs once.
    pub cron: Option<String>,
    /// A session's id or name, or else the project of a task.
    pub session: Option<String>,
    pub project: Option<String>,
    /// The project that the session was in. One of that name in another gets no prompt.
    pub session_folder: Option<std::path::PathBuf>,
    pub choices: Choices,
    pub message: Message,
    /// As it came from a chat in which it can be edited.
    pub source: Option<Box<Message>>,
    /// When the owner wrote a prompt that is sent once.
    pub written_at: Option<Time>,
    pub is_from_config: bool,
    pub is_paused: bool,
    pub next: Option<Time>,
    /// It is dropped if the session has had a turn since then.
    pub unless_active_since: Option<Time>,
    pub last: Option<LastRun>,
    /// The reply that it last sent.
    pub last_reply: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct LastRun {
    pub at: Time,
    /// A sentence: that it ran, or why not.
    pub note: String,
}
