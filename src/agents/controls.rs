//! Steering an agent as its owner does at the desk. What an agent cannot do is left at the default here.

use crate::{
    model::{Mode, Origin, Setting},
    terminal::Screen,
};
use std::path::{Path, PathBuf};

/// A list that is open on the screen.
#[derive(Debug, PartialEq)]
pub struct Picker {
    pub options: Vec<String>,
    pub highlighted: usize,
    /// tmux's names for the keys to the option before, and the one after.
    pub moves: [&'static str; 2],
    /// The key that takes the option for this session only. None if every key would also change the user's default.
    pub take: Option<&'static str>,
}

/// The answer to a side question, as far as the screen shows it.
pub struct SideAnswer {
    pub lines: Vec<String>,
    pub has_more: bool,
}

/// A process of the agent's that is running now.
pub struct Running {
    pub origin: Origin,
    pub conversation: String,
    pub folder: PathBuf,
    pub transcript: Option<PathBuf>,
}

pub trait Controls: Sync {
    /// The arguments that start it with that value. None if it has no such value.
    fn arguments(&self, setting: Setting, value: &str) -> Option<Vec<String>>;

    /// The flags that it would refuse beside those arguments, or prefer to them. One that takes a value ends in `=`.
    fn rivals(&self, setting: Setting) -> &'static [&'static str];

    /// Values to name in an example.
    fn usual(&self, setting: Setting) -> &'static [&'static str];

    /// The modes that Shift+Tab goes through.
    fn modes(&self) -> &'static [Mode] {
        &[]
    }

    /// What a screen with the input box says.
    fn mode(&self, _screen: &Screen) -> Option<Mode> {
        None
    }

    /// Its own command that opens a [`Picker`] for the model or the effort.
    fn picker_command(&self, _setting: Setting) -> Option<&'static str> {
        None
    }

    fn picker(&self, _screen: &Screen) -> Option<Picker> {
        None
    }

    /// Whether it asks if the pick is meant, with yes highlighted.
    fn asks_to_confirm(&self, _screen: &Screen) -> bool {
        false
    }

    /// What it printed for the last use of that command, and whether that says that the pick holds.
    fn outcome(&self, _screen: &Screen, _command: &str) -> Option<(String, bool)> {
        None
    }

    fn side_question_command(&self) -> Option<&'static str> {
        None
    }

    /// None until the answer is complete.
    fn side_answer(&self, _screen: &Screen) -> Option<SideAnswer> {
        None
    }

    /// Whether it will go on by itself once its usage limit is reset.
    fn resumes_itself(&self, _screen: &Screen) -> bool {
        false
    }

    fn fork_arguments(&self, _conversation: &str) -> Option<Vec<String>> {
        None
    }

    /// Under its settings folder, with `*` for any name. None if it keeps none that hailer can read.
    fn transcripts(&self) -> Option<&'static str> {
        None
    }

    /// The project of a transcript that does not name it.
    fn folder_of(&self, _transcript: &Path) -> Option<PathBuf> {
        None
    }

    /// `home` is the value of its home variable.
    fn running(&self, _home: Option<&Path>) -> Vec<Running> {
        Vec::new()
    }
}

pub(super) fn flag(name: &str, value: &str) -> Option<Vec<String>> {
    Some(vec![name.into(), value.into()])
}
