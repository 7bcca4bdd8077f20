//! The coding agents, behind one trait.

mod claude;
mod codex;
mod commented;
mod dialog;
mod diff;
mod gemini;
pub mod install;
mod payload;
pub mod transcript;

pub use claude::headless;
pub use dialog::Dialog;

use crate::{
    model::{AgentKind, Decision, Origin, Signal, ToolCall},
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

/// What works with an agent, so that cards offer nothing else.
pub struct Capabilities {
    /// A waiting hook can allow or deny. Otherwise every answer is a key pressed in its dialog.
    pub hook_decides: bool,
    /// Its own dialog stays hidden while the hook waits: always, or only when a subagent asks.
    pub always_hides_dialog: bool,
    /// A hook's denial can also end the turn.
    pub denial_stops: bool,
    /// An event says that its dialog was refused, so a request can stay open with no screen to watch.
    pub reports_refusal: bool,
    /// A prompt typed during a turn is reported only when the agent gets to it.
    pub confirms_late: bool,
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

pub trait Agent: Sync {
    fn title(&self) -> &'static str;

    fn capabilities(&self) -> Capabilities;

    /// The hook definitions from hooks/.
    fn hooks(&self) -> &'static str;

    /// The file that they are merged into: the user's, or the one in `project`.
    fn settings_file(&self, project: Option<&Path>) -> Result<PathBuf>;

    fn settings_may_have_comments(&self) -> bool {
        false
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

    /// One line of its transcript.
    fn record(&self, line: &serde_json::Value) -> crate::model::Record;

    /// The transcripts that it keeps beside that one, for its subagents.
    fn side_transcripts(&self, _main: &Path) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Whether the terminal's own dialog stays hidden while the hook waits.
    fn hides_dialog(&self, subagent: bool) -> bool {
        self.capabilities().hook_decides && (subagent || self.capabilities().always_hides_dialog)
    }

    fn view(&self, screen: &Screen) -> View;

    /// The permission dialog that has the keyboard, if its plain "yes" is the highlighted option.
    fn dialog(&self, screen: &Screen) -> Option<Dialog>;

    /// The arguments that start it in a pane, afresh or on an earlier conversation.
    fn start_arguments(&self, resume: Option<&str>) -> Vec<String> {
        resume.into_iter().flat_map(|id| ["--resume".into(), id.into()]).collect()
    }

    /// For [`Outside::Command`].
    fn queue_command(&self, _session: &crate::model::Session, _text: &str) -> Option<std::process::Command> {
        None
    }

    /// The pastes that put `text` in the input box as plain words, never as a command.
    fn pastes(&self, text: &str) -> Vec<String>;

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

    /// The key that sets a draft aside until after the next prompt, if pressing it now loses nothing.
    fn stash_key(&self, _screen: &Screen) -> Option<&'static str> {
        None
    }
}

pub fn of(kind: AgentKind) -> &'static dyn Agent {
    match kind {
        AgentKind::Claude => &claude::Claude,
        AgentKind::Codex => &codex::Codex,
        AgentKind::Gemini => &gemini::Gemini,
    }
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
    text.chars().filter(|c| !crate::model::text::deceives(*c) && *c != '\u{ad}').collect::<String>().trim().to_owned()
}

/// What the model is told when the owner gave no reason.
const DENIED: &str = "The user denied this.";
