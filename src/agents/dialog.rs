//! Telling which tool call a dialog on the screen asks about.

use crate::model::{Act, ToolCall, text::squeeze};

#[derive(Clone, Debug, PartialEq)]
pub struct Dialog {
    pub(super) subject: Subject,
    /// The key that allows once. Esc refuses in every agent.
    pub allow_key: &'static str,
    /// Its heading, which tells two equal calls apart where the agent counts them.
    pub(super) heading: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Subject {
    /// `is_cut`: the screen has room for only a part of it.
    Command { text: String, is_cut: bool },
    /// The heading names the files.
    Edit,
    /// Text that names a URL or a file to read.
    Other(String),
}

/// The lines as one text, without the frame around them.
pub(super) fn unframed(lines: &[String]) -> String {
    lines.iter().map(|line| line.trim_matches(['│', ' '])).collect::<Vec<_>>().join("\n")
}

impl Dialog {
    pub fn asks_about(&self, call: &ToolCall) -> bool {
        self.fits(call, |command, shown| command == shown)
    }

    /// Looser, for ruling other calls out: a command can end in lines that pass for a whole dialog.
    pub fn might_ask_about(&self, call: &ToolCall) -> bool {
        self.fits(call, |command, shown| command.ends_with(shown))
    }

    fn fits(&self, call: &ToolCall, is_same: fn(&str, &str) -> bool) -> bool {
        let has = |text: &str, part: &str| !squeeze(part).is_empty() && squeeze(text).contains(&squeeze(part));
        let names_files = |text| {
            let mut names = call.paths().iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
            !call.paths().is_empty() && names.all(|name| has(text, &name))
        };
        match (&self.subject, &call.act) {
            (Subject::Command { text, is_cut: true }, Act::Shell(command)) => has(command, text),
            (Subject::Command { text, .. }, Act::Shell(command)) => is_same(&squeeze(command), &squeeze(text)),
            (Subject::Edit, Act::Write(_)) => names_files(&self.heading),
            (Subject::Other(text), Act::Read(_)) => names_files(text),
            (Subject::Other(text), Act::Fetch(urls)) => urls.lines().all(|url| has(text, url)),
            _ => false,
        }
    }
}
