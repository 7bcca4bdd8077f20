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
}

/// A hook event in terms that fit every agent.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signal {
    pub conversation: String,
    pub cwd: PathBuf,
    pub transcript_path: Option<PathBuf>,
    pub subagent: Option<Subagent>,
    pub what: What,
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
    Prompted { text: String, human: bool },
    ToolStarting(ToolCall),
    Asking { call: ToolCall, ask: Ask, diff: Option<String> },
    ToolFinished(ToolCall),
    Stopped { message: String, more_coming: bool },
    SubagentStopped,
    Interrupted,
    Failed { error: String },
    Other,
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
