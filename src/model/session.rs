use super::{CardId, Choices, Gauges, Subagent, Time, WholeText};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum, schemars::JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum AgentKind {
    #[default]
    Claude,
    Codex,
    Gemini,
    Opencode,
}

impl AgentKind {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Claude => "claude",
            Self::Codex => "codex",
            Self::Gemini => "gemini",
            Self::Opencode => "opencode",
        }
    }
}

/// A pid with its start time, so that a reused pid is never taken for the same process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Process {
    pub pid: i32,
    pub started: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, schemars::JsonSchema)]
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
    /// An editor runs it, and shows its conversation in a window of its own.
    pub hosted: bool,
    /// It runs under the agent's own daemon, and any terminal only shows it.
    pub background: bool,
    /// The process serves several sessions, and its terminal is none of theirs: Codex's daemon.
    pub shared: bool,
    /// The agent's own program, where its commands must be run with it.
    pub program: Option<PathBuf>,
    /// Where the agent's variable has moved its settings to.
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
    /// The first line of the prompt that it works on.
    pub headline: String,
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
    /// Where the agent is now, which may be another worktree of the project.
    pub cwd: Option<PathBuf>,
    /// The pane that it left for the background, and the process there, which may be showing it again.
    pub viewer: Option<(Pane, Process)>,
    pub pending_stop: Option<PendingStop>,
    pub prompted_mid_turn: bool,
    /// Its own turn is over, and it waits for subagents.
    pub delegating: bool,
    /// When its last turn was seen to be cut short. Prompts that were queued before then stay queued.
    pub cut_short_at: Option<Time>,
    /// hailer opened its window, and the agent has not reached its input box yet.
    pub opening: Option<Opening>,
    pub choices: Choices,
    pub gauges: Gauges,
    /// Those that are at work.
    pub subagents: Vec<Subagent>,
    /// The kinds of the last few that have finished since its last prompt.
    pub finished_subagents: Vec<String>,
    /// It was found running, and no hook of its has spoken.
    pub unhooked: bool,
}

/// How a turn ended.
#[derive(Clone, Default)]
pub struct Ending {
    pub message: String,
    /// Set when `message` is only the start of a very long one.
    pub whole: Option<WholeText>,
    pub failed: bool,
    /// In US dollars, where the agent reports it.
    pub cost: Option<f64>,
}

impl Ending {
    pub fn failure(message: impl Into<String>) -> Self {
        Self { message: message.into(), failed: true, ..Self::default() }
    }
}

/// A Stop event that has not been announced, since another hook may still continue the turn.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PendingStop {
    pub message: String,
    pub whole: Option<WholeText>,
    pub at: Time,
    pub turn_started: Option<Time>,
    /// More is likely to follow: a hook has continued this turn before, or a prompt came in the middle of it.
    pub may_go_on: bool,
    /// The agent has gone on since, with the same turn or the next.
    pub is_outrun: bool,
}

impl PendingStop {
    pub fn ending(self) -> Ending {
        Ending { message: self.message, whole: self.whole, ..Ending::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Opening {
    pub pane: Pane,
    pub process: Process,
    /// Until then, whoever asked for it is still waiting, and hears of a failure without a card.
    pub awaited_until: Time,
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
        let viewer = self.viewer.as_ref().map(|(pane, process)| (pane, *process));
        self.origin.pane.as_ref().zip(self.origin.process).or(viewer)
    }

    /// Where a person who is at its desk would be typing.
    pub fn desk(&self) -> Option<&Pane> {
        self.origin.pane.as_ref().or(self.viewer.as_ref().map(|(pane, _)| pane))
    }
}
