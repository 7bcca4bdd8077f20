use super::{AgentKind, Ask, Origin, Process, Time};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::path::PathBuf;

/// What a hook says about itself, ahead of the agent's payload.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Envelope {
    pub id: String,
    pub at: Time,
    pub agent: AgentKind,
    pub origin: Origin,
    pub hook: Option<Process>,
    /// Set on a spooled event whose call has already been denied.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub denied: Option<Denial>,
}

/// A rule's no.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Denial {
    pub by: String,
    pub reason: String,
}

/// A hook event in terms that fit every agent.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signal {
    /// Empty where the event is only known to be of that process.
    pub conversation: String,
    pub cwd: PathBuf,
    pub transcript_path: Option<PathBuf>,
    pub subagent: Option<Subagent>,
    pub what: What,
}

impl Signal {
    /// The project of a session that starts with this event.
    pub fn project(&self, origin: &Origin) -> PathBuf {
        origin.project.clone().unwrap_or_else(|| self.cwd.clone())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subagent {
    pub id: String,
    pub kind: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum What {
    Started,
    Ended,
    Prompted {
        text: String,
        human: bool,
    },
    ToolStarting(ToolCall),
    Asking {
        call: ToolCall,
        ask: Ask,
    },
    /// The request whose call has that key is over, and not by hailer's answer.
    Closed {
        key: String,
        how: Closed,
    },
    ToolFinished(ToolCall),
    /// `is_repeat`: a hook continued this turn after an earlier Stop.
    Stopped {
        message: String,
        more_coming: bool,
        is_repeat: bool,
    },
    /// It says that it waits for a person, and no more than that.
    Blocked {
        message: String,
    },
    SubagentStarted,
    SubagentStopped,
    Interrupted,
    Failed {
        error: String,
    },
    Other,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Closed {
    AtDesk {
        allowed: bool,
    },
    /// The agent refused it by itself, along with another.
    Dropped,
    Gone,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ToolCall {
    pub name: String,
    pub input: Value,
    pub act: Act,
    /// Equal for a request and for the event that reports the same call finished.
    pub key: String,
}

/// What a tool call does, whatever its agent names the tool.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Act {
    Shell(String),
    Write(Vec<PathBuf>),
    Read(PathBuf),
    Fetch(String),
    #[default]
    Other,
}

impl ToolCall {
    /// The name under which an MCP server's form is a call.
    pub const FORM: &str = "Elicitation";
    /// The key in `input` that says that nothing tells where its paths start from.
    pub const UNKNOWN_FOLDER: &str = "unknown_folder";

    pub fn is_in_unknown_folder(&self) -> bool {
        matches!(self.act, Act::Write(_)) && self.input[Self::UNKNOWN_FOLDER] == true
    }

    pub fn is_form(&self) -> bool {
        self.name == Self::FORM
    }

    pub fn paths(&self) -> &[PathBuf] {
        match &self.act {
            Act::Write(paths) => paths,
            Act::Read(path) => std::slice::from_ref(path),
            _ => &[],
        }
    }

    /// The command, paths or URL; for other tools, the arguments.
    pub fn subject(&self) -> String {
        match &self.act {
            Act::Shell(text) | Act::Fetch(text) => text.clone(),
            Act::Other => self.input.to_string(),
            _ => self.paths().iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>().join("\n"),
        }
    }
}
