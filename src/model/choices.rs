use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What can be chosen for a session while it runs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Setting {
    Model,
    Effort,
    Mode,
}

/// How much an agent does without asking.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    Default,
    Plan,
    AcceptEdits,
    Auto,
    DontAsk,
    Bypass,
}

impl Mode {
    /// By any agent's word for it.
    pub fn parse(word: &str) -> Option<Self> {
        Some(match word.to_lowercase().replace(['-', '_', ' '], "").as_str() {
            "default" | "manual" | "normal" | "ask" => Self::Default,
            "plan" => Self::Plan,
            "acceptedits" | "edits" | "autoedit" => Self::AcceptEdits,
            "auto" => Self::Auto,
            "dontask" => Self::DontAsk,
            "bypass" | "bypasspermissions" | "yolo" => Self::Bypass,
            _ => return None,
        })
    }

    pub fn stops_asking(self) -> bool {
        !matches!(self, Self::Default | Self::Plan)
    }
}

/// What an agent is started with.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema, clap::Args)]
#[serde(default)]
pub struct Choices {
    /// Such as sonnet, or a model's full name
    #[arg(long)]
    pub model: Option<String>,
    /// Such as low or high
    #[arg(long)]
    pub effort: Option<String>,
    /// default, plan, accept-edits, auto, dont-ask or bypass
    #[arg(long)]
    pub mode: Option<String>,
    /// A set of variables from launch.env in the config
    #[arg(long, value_name = "NAME")]
    pub env: Option<String>,
}

impl Choices {
    pub fn of(&mut self, setting: Setting) -> &mut Option<String> {
        match setting {
            Setting::Model => &mut self.model,
            Setting::Effort => &mut self.effort,
            Setting::Mode => &mut self.mode,
        }
    }
}
