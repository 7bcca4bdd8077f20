//! The parts of a hook payload that all agents write alike.

use crate::model::{Act, Signal, Subagent, ToolCall, What};
use anyhow::{Context, Result};
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::path::PathBuf;

/// Read field by field: one that is missing, null or of a new type never spoils the event.
pub struct Payload(pub Value);

pub fn text_of(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

pub fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

impl Payload {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let parsed = serde_json::from_slice(bytes).or_else(|_| serde_json::from_str(&without_lone_surrogates(bytes)));
        Ok(Self(parsed.context("the payload is not JSON")?))
    }

    pub fn text(&self, key: &str) -> String {
        text_of(&self.0[key])
    }

    pub fn event(&self) -> &str {
        self.0["hook_event_name"].as_str().unwrap_or_default()
    }

    /// The call in `tool_name` and `tool_input`. Calls are told apart by `identity`.
    pub fn call(&self, act: Act, identity: &Value) -> ToolCall {
        tool_call(self.text("tool_name"), self.0["tool_input"].clone(), act, identity)
    }

    pub fn signal(&self, what: What) -> Result<Signal> {
        let given = |key| Some(self.text(key)).filter(|text| !text.is_empty());
        let conversation = given("session_id").or_else(|| matches!(what, What::Other).then(String::new));
        Ok(Signal {
            conversation: conversation.context("the payload has no session_id")?,
            cwd: self.text("cwd").into(),
            transcript_path: given("transcript_path").map(PathBuf::from),
            subagent: given("agent_id").map(|id| Subagent { id, kind: self.text("agent_type") }),
            what,
        })
    }
}

pub fn tool_call(name: String, input: Value, act: Act, identity: &Value) -> ToolCall {
    let mut identity = identity.clone();
    identity.sort_all_objects();
    let key = hex::encode(&Sha256::digest(format!("{name} {identity}"))[..12]);
    ToolCall { name, input, act, key }
}

/// JavaScript writes half an emoji as `\ud83d` when it cuts a string, and no Rust string can hold that.
fn without_lone_surrogates(bytes: &[u8]) -> String {
    let escapes = r"\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]..|(\\u[dD][89a-fA-F]..)";
    let mend = |found: &regex::Captures| if found.get(1).is_some() { "\u{fffd}".into() } else { found[0].to_owned() };
    let text = String::from_utf8_lossy(bytes);
    if !text.contains("\\ud") && !text.contains("\\uD") {
        return text.into_owned();
    }
    regex::Regex::new(escapes).expect("a valid pattern").replace_all(&text, mend).into_owned()
}

pub fn pre_tool_use_refusal(reason: &str) -> String {
    let output = serde_json::json!({ "hookEventName": "PreToolUse", "permissionDecision": "deny", "permissionDecisionReason": reason });
    serde_json::json!({ "hookSpecificOutput": output }).to_string()
}

pub fn permission_answer(decision: &Value) -> String {
    serde_json::json!({ "hookSpecificOutput": { "hookEventName": "PermissionRequest", "decision": decision } })
        .to_string()
}
