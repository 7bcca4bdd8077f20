//! What a hook prints, as far as Claude Code and Codex take it alike.

use serde::Serialize;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Output<T> {
    hook_specific_output: T,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Refusal<'a> {
    hook_event_name: &'static str,
    permission_decision: &'static str,
    permission_decision_reason: &'a str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PermissionAnswer<D> {
    hook_event_name: &'static str,
    decision: D,
}

/// Only a map whose keys are not strings could fail, and no wire type has one. Printing nothing decides nothing.
pub fn to_json(output: &impl Serialize) -> String {
    serde_json::to_string(output).unwrap_or_default()
}

pub fn hook_specific(output: impl Serialize) -> String {
    to_json(&Output { hook_specific_output: output })
}

pub fn pre_tool_use_refusal(reason: &str) -> String {
    hook_specific(Refusal {
        hook_event_name: "PreToolUse",
        permission_decision: "deny",
        permission_decision_reason: reason,
    })
}

pub fn permission_answer(decision: impl Serialize) -> String {
    hook_specific(PermissionAnswer { hook_event_name: "PermissionRequest", decision })
}
