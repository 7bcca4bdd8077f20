//! The coding agents, behind one trait.

mod claude;
mod diff;
pub mod install;
mod payload;
pub mod transcript;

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

pub trait Agent: Sync {
    fn title(&self) -> &'static str;

    /// The hook definitions from hooks/.
    fn hooks(&self) -> &'static str;

    /// The file that they are merged into: the user's, or the one in `project`.
    fn settings_file(&self, project: Option<&Path>) -> Result<PathBuf>;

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
    fn answer(&self, payload: &[u8], decision: &Decision) -> Option<String>;

    /// One line of its transcript.
    fn record(&self, line: &serde_json::Value) -> crate::model::Record;

    /// Whether the terminal's own dialog stays hidden while the hook waits.
    fn hides_dialog(&self, subagent: bool) -> bool;

    fn view(&self, screen: &Screen) -> View;

    /// The pastes that put `text` in the input box as plain words, never as a command.
    fn pastes(&self, text: &str) -> Vec<String>;

    /// The paste that attaches an image.
    fn image_paste(&self, image: &Path) -> String {
        image.display().to_string()
    }

    /// The key that sets a draft aside until after the next prompt, if pressing it now loses nothing.
    fn stash_key(&self, _screen: &Screen) -> Option<&'static str> {
        None
    }
}

pub fn of(kind: AgentKind) -> &'static dyn Agent {
    match kind {
        AgentKind::Claude => &claude::Claude,
    }
}

/// An agent runs its own `/command` even after a leading space, so such text is typed after a backslash.
fn looks_like_command(text: &str) -> bool {
    let word = text.split_whitespace().next().unwrap_or_default();
    word.strip_prefix('/').is_some_and(|name| !name.contains('/'))
}

/// Drops control characters, which could end a paste early or act as keys, and invisible ones, which make Claude
/// Code hold the prompt for review.
pub fn typeable(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.chars().filter(|c| !crate::model::text::deceives(*c) && *c != '\u{ad}').collect::<String>().trim().to_owned()
}

/// What the model is told when the owner gave no reason.
const DENIED: &str = "The user denied this.";
