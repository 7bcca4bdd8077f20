//! The coding agents, behind one trait.

mod activity;
mod claude;
mod codex;
mod commented;
mod controls;
mod dialog;
pub mod diff;
mod gemini;
pub mod install;
mod lenient;
pub mod mcp;
pub mod mentions;
mod opencode;
mod output;
pub mod past;
mod payload;
mod started;
#[cfg(test)]
mod tests;
pub mod transcript;

pub use activity::{Activity, Status};
pub use claude::{headless, status_line};
pub use controls::{Controls, Picker, Running, SideAnswer};
pub use dialog::Dialog;

use crate::{
    model::{AgentKind, Ask, Decision, Message, Origin, Session, Signal, ToolCall, What},
    terminal::Screen,
};
use anyhow::Result;
use std::path::{Path, PathBuf};

/// What a pane shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    /// The input box has the keyboard.
    Input { draft: bool },
    /// A dialog, a picker, or anything else that is not known to be safe to type into.
    Other,
}

/// A key that the user may have bound elsewhere.
#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Submit,
    Interrupt,
    /// Sets a draft aside until after the next prompt.
    Stash,
}

/// What works with an agent, so that cards offer nothing else.
pub struct Capabilities {
    /// A waiting hook can allow or deny. Otherwise every answer is a key pressed in its dialog.
    pub hook_decides: bool,
    /// Its own dialog stays hidden while the hook waits: always, or only when a subagent asks.
    pub always_hides_dialog: bool,
    /// Its dialogs come in the order in which it asked.
    pub asks_in_turn: bool,
    /// Esc in a dialog always ends the turn. Otherwise the calls that were made with that one go on.
    pub escape_ends_turn: bool,
    /// A hook's denial can also end the turn.
    pub denial_stops: bool,
    /// An event says that its dialog was refused, so a request can stay open with no screen to watch.
    pub reports_refusal: bool,
    /// A hook runs as it starts, and not only with its first prompt.
    pub reports_start: bool,
    /// An event says how each request and each turn has ended, so neither is read from its screen.
    pub reports_endings: bool,
    /// A prompt typed during a turn is reported only when the agent gets to it.
    pub confirms_late: bool,
    /// It can have a reviewer of its own answer requests, and asks the hook before that reviewer.
    pub may_review_itself: bool,
    /// One process can work on several conversations at once.
    pub many_conversations: bool,
    /// Replies and `/stop` go to it as an [`Order`], in tmux too, and hailer types nothing.
    pub takes_orders: bool,
    pub outside_tmux: Outside,
}

/// How a reply reaches a session that has no pane.
#[derive(Clone, Copy, PartialEq)]
pub enum Outside {
    Unreachable,
    /// A hook waits for it in the background.
    Hook,
    /// The agent has a command that queues it.
    Command,
}

/// What makes an agent run hailer, from hooks/.
pub enum Hooks {
    /// Definitions that are merged into its settings.
    Lines(&'static str),
    /// Each file's path and text. The first is the one that the agent loads, and the paths start at its folder.
    Plugin(&'static [(&'static str, &'static str)]),
}

/// What `hailer hook NAME --listen` waits for.
pub enum Order<'a> {
    Prompt(&'a Message),
    Stop,
}

pub trait Agent: Sync {
    fn title(&self) -> &'static str;

    fn capabilities(&self) -> Capabilities;

    fn controls(&self) -> &'static dyn Controls;

    fn hooks(&self) -> Hooks;

    /// The variable that moves its settings out of the usual place.
    fn home_variable(&self) -> &'static str;

    /// Where the user's settings are, given that variable's value.
    fn settings_dir(&self, home: Option<&Path>) -> Result<PathBuf>;

    /// The file that hooks are merged into, or a plugin's first, within [`Self::settings_dir`].
    fn user_file(&self) -> &'static str;

    /// The same, within a project.
    fn project_file(&self) -> &'static str;

    /// A setting that keeps every hook from running, and the file that holds it.
    fn hooks_switch(&self, _home: Option<&Path>, _project: &Path) -> Option<(&'static str, PathBuf)> {
        None
    }

    fn settings_may_have_comments(&self) -> bool {
        false
    }

    /// Where it lists its MCP servers, and how it would list hailer.
    fn mcp(&self, _place: install::Place, _launch: &mcp::Launch) -> Result<mcp::Registration> {
        anyhow::bail!("{} takes no MCP servers", self.title())
    }

    /// What the user must still do.
    fn after_install(&self) -> &'static str {
        "Sessions that are already open get them when restarted."
    }

    /// Runs inside the hook process.
    fn origin(&self) -> Origin;

    fn decode(&self, payload: &[u8]) -> Result<Signal>;

    /// What a call that writes files would change. It may read those files, and so may block.
    fn diff(&self, call: &ToolCall, cwd: &Path) -> Option<String>;

    /// What a before-tool hook prints to block the call.
    fn refusal(&self, reason: &str) -> String;

    /// What the waiting hook prints. None gives no decision.
    fn answer(&self, _payload: &[u8], _decision: &Decision) -> Option<String> {
        None
    }

    /// What the listening hook prints, for [`Capabilities::takes_orders`].
    fn order(&self, _session: &Session, _order: Order) -> Option<String> {
        None
    }

    /// One line of its transcript.
    fn record(&self, line: &serde_json::Value) -> crate::model::Record;

    /// The transcripts that it keeps beside that one, for its subagents.
    fn side_transcripts(&self, _main: &Path) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Whether the terminal's own dialog stays hidden while the hook waits.
    fn hides_dialog(&self, call: &ToolCall, subagent: bool) -> bool {
        let can = self.capabilities();
        can.hook_decides && (subagent || call.is_form() || can.always_hides_dialog)
    }

    /// Whether the agent starts `next` only once `earlier`, another of its calls, has ended.
    fn waits_for(&self, _next: &ToolCall, _earlier: &ToolCall) -> bool {
        false
    }

    /// The file in which that process says what it is doing, if the agent keeps one.
    fn status_file(&self, _origin: &Origin) -> Option<PathBuf> {
        None
    }

    /// What that file says. None if it is absent, half-written, another process's, or holds a value not known here.
    fn status(&self, _origin: &Origin) -> Option<Status> {
        None
    }

    /// What the screen says. None when it shows something else, such as a pager.
    fn activity(&self, screen: &Screen) -> Option<Activity>;

    /// Whether a terminal that can show any of the background sessions is showing this one.
    fn is_showing(&self, _origin: &Origin, _screen: &Screen) -> bool {
        false
    }

    /// The conversation that a background process took over, if the agent has written that down.
    fn moved_from(&self, _origin: &Origin, _conversation: &str) -> Option<String> {
        None
    }

    /// The rows of the input box, if it has the keyboard.
    fn input_rows(&self, _screen: &Screen) -> Option<std::ops::Range<usize>> {
        None
    }

    fn view(&self, screen: &Screen) -> View;

    /// The permission dialog that has the keyboard, if its plain "yes" is the highlighted option.
    fn dialog(&self, _screen: &Screen) -> Option<Dialog> {
        None
    }

    /// The arguments that start it in a pane, afresh or on an earlier conversation.
    fn start_arguments(&self, resume: Option<&str>) -> Vec<String> {
        resume.into_iter().flat_map(|id| ["--resume".into(), id.into()]).collect()
    }

    /// For [`Outside::Command`].
    fn queue_command(&self, _session: &Session, _text: &str) -> Option<std::process::Command> {
        None
    }

    /// The pastes that put `text` in the input box as plain words, never as a command.
    fn pastes(&self, text: &str) -> Vec<String> {
        vec![as_words(text)]
    }

    /// The paste that attaches an image.
    fn image_paste(&self, image: &Path) -> String {
        image.display().to_string()
    }

    /// False while a prompt would be held, and be put back in the input box if the turn were cancelled.
    fn takes_prompts(&self, _screen: &Screen) -> bool {
        true
    }

    /// How long after a paste its Enter would still be taken as a part of that paste.
    fn enter_delay(&self) -> std::time::Duration {
        std::time::Duration::ZERO
    }

    /// What to press, as that session's settings have it. None if no key does it.
    fn key(&self, _key: Key, _home: Option<&Path>) -> Option<String> {
        None
    }

    /// Whether a dialog is waiting for a draft to be set aside, and leaves the keyboard to the input box until then.
    fn is_behind_draft(&self, _screen: &Screen) -> bool {
        false
    }

    /// Whether setting a draft aside now would lose nothing.
    fn can_stash(&self, _screen: &Screen) -> bool {
        false
    }
}

pub fn of(kind: AgentKind) -> &'static dyn Agent {
    match kind {
        AgentKind::Claude => &claude::Claude,
        AgentKind::Codex => &codex::Codex,
        AgentKind::Gemini => &gemini::Gemini,
        AgentKind::Opencode => &opencode::OpenCode,
    }
}

/// What the hook of that event prints to deny its call. None where it cannot.
pub fn denying(kind: AgentKind, what: &What, payload: &[u8], reason: &str) -> Option<String> {
    match what {
        What::ToolStarting(_) => Some(of(kind).refusal(reason)),
        What::Asking { ask: Ask::Permission { .. }, .. } => {
            of(kind).answer(payload, &Decision::deny(Some(reason.into())))
        }
        _ => None,
    }
}

/// The value of the agent's home variable in this process.
pub fn own_home(agent: &dyn Agent) -> Option<PathBuf> {
    crate::config::paths::env_path(agent.home_variable()).and_then(|home| std::path::absolute(home).ok())
}

/// A JSON file of an agent's, with any comments. Null if it cannot be read.
fn read_json(file: &Path) -> serde_json::Value {
    let text = file.is_file().then(|| crate::config::encoding::read_text(file).ok().flatten()).flatten();
    text.and_then(|text| serde_json::from_str(&text).ok().or_else(|| commented::parse(&text))).unwrap_or_default()
}

/// An agent runs its own `/command` even after a leading space, so such text is typed after a backslash.
fn looks_like_command(text: &str) -> bool {
    let word = text.split_whitespace().next().unwrap_or_default();
    word.strip_prefix('/').is_some_and(|name| !name.contains('/'))
}

/// Alone in the input box, each of these quits.
const EXIT_WORDS: &[&str] = &["exit", "quit", ":q", ":q!", ":wq", ":wq!"];

/// The text between what keeps it from acting as a command, a shell line or a completion.
fn as_words(text: &str) -> String {
    let lead = match text {
        _ if looks_like_command(text) || EXIT_WORDS.contains(&text.to_lowercase().as_str()) => "\\",
        // `!` would run a shell.
        _ if text.starts_with(['!', '/', '#', '&', '?']) => " ",
        _ => "",
    };
    // The closing space keeps Enter from becoming a newline after `\`, or picking a file after `@word`.
    format!("{lead}{text} ")
}

/// Drops control characters, which could end a paste early or act as keys, and invisible ones, which make Claude
/// Code hold the prompt for review.
pub fn typeable(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let text: String = text.chars().filter(|c| !crate::model::text::deceives(*c) && *c != '\u{ad}').collect();
    // An agent drops these too, and what then stands first could be a command.
    text.trim_start_matches(|c: char| c.is_whitespace() || crate::model::text::is_invisible(c)).trim_end().to_owned()
}

/// What the model is told when the owner gave no reason.
const DENIED: &str = "The user denied this.";
