//! The sections `[[schedule]]` and `[run]`.

use super::{Launch, Span, problem::Problem};
use crate::model::{Choices, Mode, cron};
use serde::Deserialize;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScheduleEntry {
    pub name: String,
    pub cron: String,
    pub prompt: String,
    /// The session to prompt, or else the project to run a task in.
    pub session: Option<String>,
    pub project: Option<String>,
    model: Option<String>,
    effort: Option<String>,
    mode: Option<String>,
    env: Option<String>,
}

impl ScheduleEntry {
    pub fn choices(&self) -> Choices {
        let Self { model, effort, mode, env, .. } = self.clone();
        Choices { model, effort, mode, env }
    }

    pub(super) fn check(&self, earlier: &[Self], launch: &Launch) -> Result<(), Problem> {
        let is_plain = !self.name.is_empty() && self.name.chars().all(|c| c.is_alphanumeric() || "._-".contains(c));
        Problem::unless(is_plain, "name", r#"must be one word, such as "nightly-tests""#)?;
        Problem::unless(earlier.iter().all(|other| other.name != self.name), "name", "another schedule has this name")?;
        let why = r#"expected minute, hour, day, month and weekday, of a time that will come: "0 9 * * 1-5" is 09:00 on weekdays"#;
        Problem::unless(cron::next_after(&self.cron, crate::model::now()).is_some(), "cron", why)?;
        Problem::unless(!self.prompt.trim().is_empty(), "prompt", "is empty")?;
        let why = "give either session, to prompt a session, or project, to run a task";
        Problem::unless(self.session.is_some() != self.project.is_some(), "session", why)?;
        let why = "model, effort, mode and env are for a task: give project instead";
        Problem::unless(self.project.is_some() || self.choices() == Choices::default(), "session", why)?;
        let is_mode = self.mode.as_deref().is_none_or(|mode| Mode::parse(mode).is_some());
        Problem::unless(is_mode, "mode", r#"expected a mode such as "plan" or "accept-edits""#)?;
        Problem::unless(
            self.env.as_ref().is_none_or(|name| launch.env.contains_key(name)),
            "env",
            "launch.env has no such profile",
        )
    }
}

/// Commands of the owner's own, from afar.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Run {
    pub enabled: bool,
    pub timeout: Span,
}

impl Default for Run {
    fn default() -> Self {
        Self { enabled: false, timeout: Span::secs(60) }
    }
}

impl Run {
    pub const LONGEST: u64 = 600;

    pub(super) fn check(&self) -> Result<(), Problem> {
        Problem::unless(
            (1..=Self::LONGEST).contains(&self.timeout.0.as_secs()),
            "timeout",
            r#"must be from "1s" to "10m""#,
        )
    }
}
