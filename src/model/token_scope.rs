use super::text::word;
use serde::{Deserialize, Serialize};

/// What a token may do. Each includes those before it.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    clap::ValueEnum,
    schemars::JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum TokenScope {
    /// Look at sessions, requests, files and events
    Read,
    /// Also start, prompt and stop sessions
    Steer,
    /// Also answer requests, press keys, change modes and run commands
    #[default]
    Full,
}

impl TokenScope {
    /// Refuses what needs a wider scope.
    pub fn permit(self, needed: Self) -> Result<(), OutOfScope> {
        if self >= needed { Ok(()) } else { Err(OutOfScope { has: word(self), needed: word(needed) }) }
    }
}

#[derive(Debug, thiserror::Error)]
#[error(
    "this token has the scope {has}, and that needs {needed}; make one with `hailer tokens create --scope {needed}`"
)]
pub struct OutOfScope {
    has: String,
    needed: String,
}
