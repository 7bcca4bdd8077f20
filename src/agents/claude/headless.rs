//! One turn of Claude Code with no terminal, over stream-json.

use crate::agents::payload::{Payload, items, text_of};
use serde_json::json;

/// The mode is named so that no setting can make it skip approvals.
pub fn arguments(conversation: &str) -> Vec<String> {
    let fixed = "-p --verbose --input-format stream-json --output-format stream-json --permission-mode default";
    let resume = (!conversation.is_empty()).then(|| format!("--resume={conversation}"));
    fixed.split(' ').map(Into::into).chain(resume).collect()
}

pub fn prompt_line(text: &str) -> String {
    let text = if crate::agents::looks_like_command(text) { format!("\\{text}") } else { text.into() };
    format!("{}\n", json!({ "type": "user", "message": { "role": "user", "content": text } }))
}

pub struct Outcome {
    pub text: String,
    pub failed: bool,
    /// For the whole conversation so far.
    pub total_cost: Option<f64>,
}

/// None for any line but a turn's last.
pub fn outcome(line: &[u8]) -> Option<Outcome> {
    let line = Payload::parse(line).ok().filter(|line| line.0["type"] == "result")?.0;
    let parts = [&line["result"]].into_iter().chain(items(&line["errors"])).map(text_of);
    Some(Outcome {
        text: parts.collect::<Vec<_>>().join("\n").trim().into(),
        failed: line["is_error"] == true,
        total_cost: line["total_cost_usd"].as_f64(),
    })
}
