use super::Time;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What an agent has last said of a session. Any of it may be unknown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Gauges {
    pub model: Option<String>,
    pub effort: Option<String>,
    /// In its context, and the most that fit there.
    pub tokens: Option<u64>,
    pub window: Option<u64>,
}

impl Gauges {
    /// Takes whatever `newer` knows.
    pub fn update(&mut self, newer: Self) {
        self.model = newer.model.or(self.model.take());
        self.effort = newer.effort.or(self.effort.take());
        self.tokens = newer.tokens.or(self.tokens);
        self.window = newer.window.or(self.window);
    }

    pub fn percent(&self) -> Option<u64> {
        Some(self.tokens?.saturating_mul(100).checked_div(self.window?)?.min(100))
    }
}

/// How much of one of a plan's limits is used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Quota {
    /// Such as `5h` or `7d`.
    pub span: String,
    pub used_percent: f64,
    pub resets_at: Time,
}

/// What an agent gives its status line.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Readings {
    pub conversation: String,
    pub gauges: Gauges,
    /// In US dollars, for the conversation so far.
    pub cost: Option<f64>,
    pub quotas: Vec<Quota>,
}
