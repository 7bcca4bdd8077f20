//! The config's rules, and when the owner wants to be disturbed.

use super::{Span, problem::Problem};
use chrono::NaiveTime;
use serde::{Deserialize, Deserializer, Serialize, de::Error};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RuleAction {
    Allow,
    Ask,
    Deny,
}

impl RuleAction {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Allow => "allow",
            Self::Ask => "ask",
            Self::Deny => "deny",
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub action: RuleAction,
    pub tool: Option<String>,
    pub command: Option<String>,
    pub path: Option<String>,
    pub project: Option<String>,
    pub reason: Option<String>,
    /// An allow also covers a command that leaves the agent's sandbox. A deny or an ask is only about such commands.
    #[serde(default)]
    pub unsandboxed: bool,
}

impl Rule {
    /// How the audit trail names the rule at `index`.
    pub fn name(&self, index: usize) -> String {
        let fields = [&self.tool, &self.command, &self.path, &self.project].into_iter().flatten();
        format!("rule {} ({} {})", index + 1, self.action.as_str(), fields.cloned().collect::<Vec<_>>().join(" "))
    }

    pub(super) fn check(&self) -> Result<(), Problem> {
        let is_allow = self.action == RuleAction::Allow;
        let is_narrowed = self.tool.is_some() || self.command.is_some() || self.path.is_some();
        Problem::unless(
            is_narrowed || !is_allow,
            "action",
            "an allow needs a tool, a command or a path, or it would allow everything",
        )?;
        Problem::unless(
            !is_allow || self.command.is_none() || self.path.is_none(),
            "path",
            "an allow takes a command or a path, not both",
        )?;
        // Pasted from a page, such a rule would look right and never match.
        for (key, text) in
            [("tool", &self.tool), ("command", &self.command), ("path", &self.path), ("project", &self.project)]
        {
            let odd =
                text.iter().flat_map(|text| text.chars()).find(|c| crate::model::text::deceives(*c) || *c == '\u{a0}');
            if let Some(odd) = odd {
                return Err(Problem::new(
                    key,
                    format!("holds the invisible character U+{:04X}: type it again", u32::from(odd)),
                ));
            }
        }
        let is_pattern = |command: &String| shlex::split(command).is_some_and(|words| !words.is_empty());
        Problem::unless(
            self.command.as_ref().is_none_or(is_pattern),
            "command",
            "is empty, or has a quote that is not closed",
        )?;
        for (key, glob) in [("path", &self.path), ("project", &self.project)] {
            glob.as_deref()
                .map(globset::Glob::new)
                .transpose()
                .map_err(|error| Problem::new(key, error.to_string()))?;
        }
        Ok(())
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Policy {
    pub default: Fallback,
    pub preset: Option<Preset>,
}

/// There is no "allow": that would be a yes that nobody gave.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fallback {
    #[default]
    Ask,
    Deny,
}

impl From<Fallback> for RuleAction {
    fn from(fallback: Fallback) -> Self {
        match fallback {
            Fallback::Ask => Self::Ask,
            Fallback::Deny => Self::Deny,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Preset {
    ReadOnly,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Presence {
    pub away_after: Span,
    pub quiet_hours: Option<Hours>,
    pub remind_after: Span,
    pub timeout: Span,
    pub on_timeout: OnTimeout,
}

impl Default for Presence {
    fn default() -> Self {
        Self {
            away_after: Span::secs(60),
            quiet_hours: None,
            remind_after: Span::secs(900),
            timeout: Span::secs(0),
            on_timeout: OnTimeout::LetGo,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum OnTimeout {
    Deny,
    LetGo,
}

/// A span of local time, which may run over midnight.
#[derive(Clone, Copy, Debug)]
pub struct Hours(NaiveTime, NaiveTime);

impl Hours {
    pub fn contain(self, time: NaiveTime) -> bool {
        if self.0 <= self.1 { (self.0..self.1).contains(&time) } else { !(self.1..self.0).contains(&time) }
    }
}

impl<'de> Deserialize<'de> for Hours {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let time = |text: &str| NaiveTime::parse_from_str(&text.trim().replace("24:00", "00:00"), "%H:%M").ok();
        let hours = String::deserialize(input)?
            .split_once(['-', '–'])
            .and_then(|(from, to)| Some(Self(time(from)?, time(to)?)));
        hours.ok_or_else(|| D::Error::custom(r#"expected local times such as "22:00-07:00""#))
    }
}
