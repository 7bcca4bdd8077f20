//! OpenCode's flags. Its menus choose only for what is typed at the desk, so hailer does not use them.

use super::OpenCode;
use crate::{
    agents::{Controls, controls::flag},
    model::{Mode, Setting},
};

impl Controls for OpenCode {
    fn arguments(&self, setting: Setting, value: &str) -> Option<Vec<String>> {
        match setting {
            Setting::Model => flag("--model", value).filter(|_| value.contains('/')),
            Setting::Effort => None,
            Setting::Mode => match Mode::parse(value)? {
                Mode::Default => flag("--agent", "build"),
                Mode::Plan => flag("--agent", "plan"),
                Mode::Bypass => Some(vec!["--auto".into()]),
                _ => None,
            },
        }
    }

    fn rivals(&self, setting: Setting) -> &'static [&'static str] {
        match setting {
            Setting::Model => &["--model=", "-m="],
            Setting::Effort => &[],
            Setting::Mode => &["--agent=", "--auto"],
        }
    }

    fn usual(&self, setting: Setting) -> &'static [&'static str] {
        match setting {
            Setting::Model => &["anthropic/claude-sonnet-4-5"],
            Setting::Effort => &[],
            Setting::Mode => &["plan", "default", "bypass"],
        }
    }

    fn fork_arguments(&self, conversation: &str) -> Option<Vec<String>> {
        Some(["--session", conversation, "--fork"].map(Into::into).into())
    }
}
