use super::{CardId, Time};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum AgentKind {
    #[default]
    Claude,
    Codex,
    Gemini,
}

impl AgentKind {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Claude => "claude",
            Self::Codex => "codex",
            Self::Gemini => "gemini",
        }
    }
}

/// A pid with its start time, so that a reused pid is never taken for the same process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Process {
    pub pid: i32,
    pub started: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Pane {
    pub socket: PathBuf,
    pub id: String,
}

/// Where an agent runs, as seen from inside its hook.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    pub process: Option<Process>,
    pub pane: Option<Pane>,
    pub project: Option<PathBuf>,
    /// No person can type to it: `claude -p` and the like.
    pub headless: bool,
    /// The process serves several sessions, and its terminal is none of theirs: Codex's daemon.
    pub shared: bool,
    /// The agent's own program and settings folder, where its commands must be run with them.
    pub program: Option<PathBuf>,
    pub home: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Working,
    #[default]
    Waiting,
    Failed,
    Ended,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Session {
    pub id: String,
    pub name: String,
    pub agent: AgentKind,
    /// The agent's own session id. It changes on `/clear`; ours does not.
    pub conversation: String,
    pub host: String,
    pub project: PathBuf,
    pub transcript_path: Option<PathBuf>,
    pub origin: Origin,
    /// Started by another agent, which is the one that waits for it.
    pub nested: bool,
    pub state: State,
    pub since: Time,
    pub seen_at: Time,
    pub turn_started: Option<Time>,
    pub last_message: String,
    pub last_tool: Option<String>,
    /// None while a large transcript is still being counted.
    pub message_count: Option<u64>,
    /// The card that announced the current wait.
    pub wait_card: Option<CardId>,
    /// hailer started its process, and no hook has spoken yet.
    pub starting: bool,
    /// hailer resumed it, and it has had no prompt since.
    pub warming_up: bool,
    /// It has a process only during a turn. Whoever runs those takes its replies, and reports how each turn ended.
    pub task: bool,
    /// In US dollars, as far as the agent has reported it.
    pub cost: f64,
    pub progress: Option<Progress>,
}

/// How far a turn that was started from the phone has come.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    pub card: CardId,
    pub every: std::time::Duration,
    pub steps: u32,
    pub step: String,
    pub show_at: Time,
}

impl Session {
    /// Not live until it is brought to life.
    pub fn new(agent: AgentKind, project: PathBuf) -> Self {
        let name = project.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self {
            id: super::random_id(10),
            agent,
            name,
            project,
            state: State::Ended,
            seen_at: super::now(),
            ..Self::default()
        }
    }

    pub fn is_live(&self) -> bool {
        self.state != State::Ended
    }

    /// The pane and the process that must own it before anything is typed there.
    pub fn terminal(&self) -> Option<(&Pane, Process)> {
        self.origin.pane.as_ref().zip(self.origin.process)
    }
}
