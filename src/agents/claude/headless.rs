//! One turn of Claude Code with no terminal, over stream-json.

use crate::agents::{
    lenient::{each, lenient, read},
    output::to_json,
    payload::parse_json,
};
use serde::{Deserialize, Serialize};

#[derive(Serialize)]
struct Prompt {
    #[serde(rename = "type")]
    kind: &'static str,
    message: Message,
}

#[derive(Serialize)]
struct Message {
    role: &'static str,
    content: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Line {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: String,
    #[serde(deserialize_with = "lenient")]
    result: String,
    #[serde(deserialize_with = "each")]
    errors: Vec<String>,
    #[serde(deserialize_with = "lenient")]
    is_error: bool,
    #[serde(deserialize_with = "lenient")]
    total_cost_usd: Option<f64>,
}

/// The mode is named so that no setting can make it skip approvals. One that the owner chose comes later, and wins.
pub fn arguments(conversation: &str) -> Vec<String> {
    let fixed = "-p --verbose --input-format stream-json --output-format stream-json --permission-mode default";
    let resume = (!conversation.is_empty()).then(|| format!("--resume={conversation}"));
    fixed.split(' ').map(Into::into).chain(resume).collect()
}

pub fn prompt_line(text: &str) -> String {
    let text = if crate::agents::looks_like_command(text) { format!("\\{text}") } else { text.into() };
    format!("{}\n", to_json(&Prompt { kind: "user", message: Message { role: "user", content: text } }))
}

pub struct Outcome {
    pub text: String,
    pub failed: bool,
    /// For the whole conversation so far.
    pub total_cost: Option<f64>,
}

/// None for any line but a turn's last.
pub fn outcome(line: &[u8]) -> Option<Outcome> {
    let line: Line = read(parse_json(line).ok()?);
    if line.kind != "result" {
        return None;
    }
    let text = format!("{}\n{}", line.result, line.errors.join("\n"));
    Some(Outcome { text: text.trim().into(), failed: line.is_error, total_cost: line.total_cost_usd })
}
