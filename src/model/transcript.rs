use super::Time;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Speaker {
    User,
    Assistant,
    Tool,
}

/// One step of a conversation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    #[serde(rename = "role")]
    pub speaker: Speaker,
    pub tool: Option<String>,
    pub text: String,
}

/// One line of a transcript, in terms that fit every agent.
#[derive(Default)]
pub struct Record {
    /// It is a message from the user or the assistant, even if nothing in it is worth showing.
    pub is_message: bool,
    /// It stands in for any earlier record that gave the same id here.
    pub revises: Option<String>,
    pub entries: Vec<Entry>,
    pub usage: Option<Usage>,
}

/// The tokens of one call to a model.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// The same in every record that repeats this call.
    pub id: String,
    pub at: Option<Time>,
    /// Without what was read from or written to the cache.
    pub input: u64,
    pub output: u64,
    pub cache_read: u64,
    pub cache_write: u64,
}
