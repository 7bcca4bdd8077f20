//! Codex's flags and modes. Its own `/model` saves the user's default, so hailer does not use it.

use super::{Codex, screen::input_box};
use crate::{
    agents::{Controls, controls::flag},
    model::{Mode, Setting},
    terminal::Screen,
};

const EFFORTS: &[&str] = &["low", "medium", "high", "xhigh", "minimal"];

impl Controls for Codex {
    fn arguments(&self, setting: Setting, value: &str) -> Option<Vec<String>> {
        match setting {
            Setting::Model => flag("--model", value),
            Setting::Effort => {
                let word = EFFORTS.iter().find(|word| word.eq_ignore_ascii_case(value))?;
                flag("--config", &format!("model_reasoning_effort={word}"))
            }
            Setting::Mode => (Mode::parse(value)? == Mode::Default).then(Vec::new),
        }
    }

    fn rivals(&self, setting: Setting) -> &'static [&'static str] {
        match setting {
            Setting::Model => &["--model=", "-m="],
            Setting::Effort => &[],
            Setting::Mode => &["--dangerously-bypass-approvals-and-sandbox", "--yolo"],
        }
    }

    fn usual(&self, setting: Setting) -> &'static [&'static str] {
        match setting {
            Setting::Model => &["gpt-5-codex"],
            Setting::Effort => EFFORTS,
            Setting::Mode => &["default"],
        }
    }

    fn modes(&self) -> &'static [Mode] {
        &[Mode::Default, Mode::Plan]
    }

    fn mode(&self, screen: &Screen) -> Option<Mode> {
        let is_planning = screen.lines[input_box(screen)?.end..].iter().any(|line| line.contains("  Plan mode"));
        Some(if is_planning { Mode::Plan } else { Mode::Default })
    }

    fn fork_arguments(&self, conversation: &str) -> Option<Vec<String>> {
        Some(["fork", conversation, "--no-daemon"].map(Into::into).into())
    }

    fn transcripts(&self) -> Option<&'static str> {
        Some("sessions/*/*/*/*")
    }
}
