use super::{Gauges, Time};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Speaker {
    User,
    Assistant,
    Tool,
}

/// One step of a conversation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Entry {
    #[serde(rename = "role")]
    pub speaker: Speaker,
    pub tool: Option<String>,
    pub text: String,
    /// How a tool call went.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub result: Option<CallResult>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<Time>,
    /// Where its record starts in the transcript. As `before`, it gives the entries before that record.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub offset: Option<u64>,
    /// What an edit asked for. It is left out for a secret file, and for a very large edit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diff: Option<String>,
    /// An edit's old and new texts, from which `diff` is made only when somebody reads it.
    #[serde(skip)]
    pub replacements: Vec<(String, String)>,
    /// The agent's id for a tool call.
    #[serde(skip)]
    pub call: Option<String>,
}

impl Entry {
    pub fn new(speaker: Speaker, text: impl Into<String>) -> Self {
        let (text, replacements) = (text.into(), Vec::new());
        Self { speaker, tool: None, text, result: None, at: None, offset: None, diff: None, replacements, call: None }
    }

    pub fn is_command(&self) -> bool {
        matches!(self.tool.as_deref(), Some("Bash" | "PowerShell" | "exec_command" | "shell" | "run_shell_command"))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default)]
pub struct CallResult {
    pub state: CallState,
    /// Who allowed or denied it, if it was asked about or a rule applied.
    pub by: Option<String>,
    /// Its start, or a denial's reason.
    pub output: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum CallState {
    /// It has no result: it waits, runs, or was cut short.
    #[default]
    Unfinished,
    Ran,
    Failed,
    Denied,
    /// It was interrupted as it ran, and may have done a part of its work.
    Stopped,
}

/// One line of a transcript, in terms that fit every agent.
#[derive(Default)]
pub struct Record {
    /// It is a message from the user or the assistant, even if nothing in it is worth showing.
    pub is_message: bool,
    /// It stands in for any earlier record that gave the same id here.
    pub revises: Option<String>,
    pub entries: Vec<Entry>,
    /// Of earlier tool calls, by their ids.
    pub results: Vec<(String, CallResult)>,
    pub usage: Option<Usage>,
    pub mark: Option<TurnMark>,
    /// A prompt that the agent has taken, and will get to later.
    pub queued: Option<String>,
    /// The conversation that this one has moved to.
    pub moved_to: Option<String>,
    /// Whether the agent's own reviewer, and not a person, answers its requests from here on.
    pub reviews_itself: Option<bool>,
    pub at: Option<Time>,
    pub gauges: Gauges,
    /// When the usage limit that has ended its turn is reset.
    pub limit_resets: Option<Time>,
    /// Any record may say these of the whole conversation.
    pub conversation: Option<String>,
    pub folder: Option<std::path::PathBuf>,
    /// One that the agent made up, and one that the user gave it.
    pub title: Option<String>,
    pub name: Option<String>,
}

/// What a transcript says of a turn.
#[derive(Clone, Debug, PartialEq)]
pub struct TurnMark {
    pub at: Time,
    pub turn: Turn,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Turn {
    Running,
    Finished,
    Interrupted,
    Failed(String),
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
    /// In US dollars, where the agent has worked it out.
    pub cost: Option<f64>,
}

impl Usage {
    /// All that the model was given.
    pub fn context(&self) -> u64 {
        self.input.saturating_add(self.cache_read).saturating_add(self.cache_write)
    }
}
