//! Gemini CLI's flags and modes.

use super::{Gemini, screen::input_box};
use crate::{
    agents::{Controls, controls::flag},
    model::{Mode, Setting},
    terminal::Screen,
};
use std::path::{Path, PathBuf};

/// Each with its flag's word, and the start of the line above the input box.
const MODES: [(Mode, &str, &str); 4] = [
    (Mode::Default, "default", "Shift+Tab to"),
    (Mode::Plan, "plan", "plan "),
    (Mode::AcceptEdits, "auto_edit", "auto-accept edits"),
    (Mode::Bypass, "yolo", "YOLO"),
];

impl Controls for Gemini {
    fn arguments(&self, setting: Setting, value: &str) -> Option<Vec<String>> {
        match setting {
            Setting::Model => flag("--model", value),
            Setting::Effort => None,
            Setting::Mode => flag("--approval-mode", MODES.iter().find(|own| Some(own.0) == Mode::parse(value))?.1),
        }
    }

    fn rivals(&self, setting: Setting) -> &'static [&'static str] {
        match setting {
            Setting::Model => &["--model=", "-m="],
            Setting::Effort => &[],
            Setting::Mode => &["--approval-mode=", "--yolo", "-y"],
        }
    }

    fn usual(&self, setting: Setting) -> &'static [&'static str] {
        match setting {
            Setting::Model => &["gemini-2.5-flash"],
            Setting::Effort => &[],
            Setting::Mode => &["plan", "default", "accept-edits", "bypass"],
        }
    }

    fn modes(&self) -> &'static [Mode] {
        &[Mode::Default, Mode::Plan, Mode::AcceptEdits]
    }

    fn mode(&self, screen: &Screen) -> Option<Mode> {
        let mut above = screen.lines[..input_box(screen)?.start].iter().rev().take(4);
        above.find_map(|line| MODES.iter().find(|own| line.trim_start().starts_with(own.2)).map(|own| own.0))
    }

    fn transcripts(&self) -> Option<&'static str> {
        Some("tmp/*/chats/*")
    }

    fn folder_of(&self, transcript: &Path) -> Option<PathBuf> {
        Some(std::fs::read_to_string(transcript.parent()?.parent()?.join(".project_root")).ok()?.trim().into())
    }
}
