//! Codex's hook payloads and answers.

use crate::{
    agents::payload::{Payload, permission_answer, tool_call},
    model::{Act, Ask, Decision, Signal, ToolCall, What},
};
use anyhow::Result;
use serde_json::json;

const FILE_HEADS: [&str; 4] = ["*** Add File: ", "*** Update File: ", "*** Delete File: ", "*** Move to: "];

pub fn decode(bytes: &[u8]) -> Result<Signal> {
    let payload = Payload::parse(bytes)?;
    let what = match payload.event() {
        "SessionStart" => What::Started,
        "SessionEnd" => What::Ended,
        "UserPromptSubmit" => What::Prompted { text: payload.text("prompt"), human: true },
        "PreToolUse" => What::ToolStarting(call(&payload)),
        "PermissionRequest" => {
            What::Asking { call: call(&payload), ask: Ask::Permission { suggested: Vec::new() }, diff: None }
        }
        "PostToolUse" => What::ToolFinished(call(&payload)),
        "Stop" => What::Stopped { message: payload.text("last_assistant_message"), more_coming: false },
        "SubagentStop" => What::SubagentStopped,
        "Interrupt" => What::Interrupted,
        _ => What::Other,
    };
    payload.signal(what)
}

fn call(payload: &Payload) -> ToolCall {
    let input = &payload.0["tool_input"];
    match (payload.text("tool_name").as_str(), input["command"].as_str()) {
        ("Bash", Some(command)) => payload.call(Act::Shell(command.into()), &input["command"]),
        ("apply_patch", Some(patch)) => {
            // Codex also takes these lines when they are indented.
            let named =
                patch.lines().filter_map(|line| FILE_HEADS.iter().find_map(|head| line.trim().strip_prefix(head)));
            let paths: Vec<_> = named.map(Into::into).collect();
            let act = if paths.is_empty() { Act::Other } else { Act::Write(paths) };
            tool_call("Edit".into(), input.clone(), act, &input["command"])
        }
        _ => payload.call(Act::Other, input),
    }
}

/// A patch is a diff already, but for its headings.
pub fn diff(call: &ToolCall) -> Option<String> {
    let lines =
        call.input["command"].as_str()?.lines().filter(|line| !matches!(*line, "*** Begin Patch" | "*** End Patch"));
    Some(
        lines
            .map(|line| line.strip_prefix("*** ").map_or_else(|| format!("{line}\n"), |head| format!("@@ {head} @@\n")))
            .collect(),
    )
}

/// With any further key, Codex drops the whole decision.
pub fn answer(decision: &Decision) -> Option<String> {
    Some(permission_answer(&match decision {
        Decision::Deny { reason, .. } => {
            json!({ "behavior": "deny", "message": reason.as_deref().unwrap_or(crate::agents::DENIED) })
        }
        decision if decision.allows() => json!({ "behavior": "allow" }),
        _ => return None,
    }))
}
