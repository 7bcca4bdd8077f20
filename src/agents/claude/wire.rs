//! Claude Code's hook payloads.

use super::{form, tools};
use crate::{
    agents::{
        lenient::{each, lenient},
        payload,
    },
    model::{AgentRule, Ask, Signal, What},
};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The fields of every event in one struct, since a tagged enum would buffer the tool's input.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Payload {
    #[serde(deserialize_with = "lenient")]
    pub hook_event_name: Event,
    #[serde(deserialize_with = "lenient")]
    prompt: String,
    #[serde(deserialize_with = "lenient")]
    pub tool_name: String,
    pub tool_input: Value,
    #[serde(deserialize_with = "each")]
    permission_suggestions: Vec<Suggestion>,
    #[serde(deserialize_with = "lenient")]
    last_assistant_message: String,
    #[serde(deserialize_with = "lenient")]
    stop_hook_active: bool,
    #[serde(deserialize_with = "each")]
    background_tasks: Vec<Task>,
    #[serde(deserialize_with = "lenient")]
    error: String,
    #[serde(deserialize_with = "lenient")]
    notification_type: String,
    #[serde(deserialize_with = "lenient")]
    pub message: String,
    #[serde(deserialize_with = "lenient")]
    pub mcp_server_name: String,
    #[serde(deserialize_with = "lenient")]
    pub mode: String,
    #[serde(deserialize_with = "lenient")]
    pub requested_schema: form::Schema,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
pub enum Event {
    SessionStart,
    SessionEnd,
    UserPromptSubmit,
    PreToolUse,
    PermissionRequest,
    PostToolUse,
    PostToolUseFailure,
    Stop,
    StopFailure,
    SubagentStart,
    SubagentStop,
    Elicitation,
    Notification,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Task {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: String,
    #[serde(deserialize_with = "lenient")]
    status: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Suggestion {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: String,
    #[serde(deserialize_with = "lenient")]
    behavior: String,
    #[serde(deserialize_with = "each")]
    rules: Vec<Rule>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Rule {
    #[serde(deserialize_with = "lenient")]
    pub tool_name: String,
    #[serde(deserialize_with = "lenient", skip_serializing_if = "Option::is_none")]
    pub rule_content: Option<String>,
}

/// The notifications that a dialog is open.
const BLOCKING: &[&str] =
    &["permission_prompt", "worker_permission_prompt", "elicitation_dialog", "elicitation_url_dialog"];

pub fn decode(bytes: &[u8]) -> Result<Signal> {
    let (header, payload) = payload::parse::<Payload>(bytes)?;
    let what = match payload.hook_event_name {
        Event::SessionStart => What::Started,
        Event::SessionEnd => What::Ended,
        Event::UserPromptSubmit => {
            What::Prompted { human: !payload.prompt.starts_with("<task-notification>"), text: payload.prompt }
        }
        Event::PreToolUse => What::ToolStarting(tools::call(payload.tool_name, payload.tool_input, &header.cwd)),
        Event::PermissionRequest => {
            let ask = ask(&payload);
            What::Asking { call: tools::call(payload.tool_name, payload.tool_input, &header.cwd), ask }
        }
        Event::PostToolUse | Event::PostToolUseFailure => {
            What::ToolFinished(tools::call(payload.tool_name, payload.tool_input, &header.cwd))
        }
        Event::Stop => What::Stopped {
            message: payload.last_assistant_message,
            more_coming: payload.background_tasks.iter().any(is_subagent_at_work),
            is_repeat: payload.stop_hook_active,
        },
        Event::Elicitation => form::decode(payload),
        Event::Notification if BLOCKING.contains(&payload.notification_type.as_str()) => {
            What::Blocked { message: payload.message }
        }
        Event::SubagentStart => What::SubagentStarted,
        Event::SubagentStop => What::SubagentStopped,
        Event::StopFailure => What::Failed { error: failure(payload.last_assistant_message, &payload.error) },
        Event::Notification | Event::Other => What::Other,
    };
    header.signal(what)
}

fn is_subagent_at_work(task: &Task) -> bool {
    task.kind == "subagent" && task.status == "running"
}

/// The code says less than the message, and is often just "unknown".
fn failure(message: String, code: &str) -> String {
    if code.is_empty() || code == "unknown" {
        return message;
    }
    let code = code.replace('_', " ");
    if message.is_empty() { code } else { format!("{message} ({code})") }
}

fn ask(payload: &Payload) -> Ask {
    if payload.tool_name == tools::PLAN {
        return Ask::Plan(tools::plan(&payload.tool_input));
    }
    if payload.tool_name == tools::QUESTIONS {
        let questions = tools::questions(&payload.tool_input);
        if !questions.is_empty() {
            return Ask::Questions(questions);
        }
    }
    // Other suggestions set a mode or add a folder, which grants far more than was asked.
    let adds = payload.permission_suggestions.iter().filter(|one| one.kind == "addRules" && one.behavior == "allow");
    let rule = |rule: &Rule| AgentRule { tool: rule.tool_name.clone(), content: rule.rule_content.clone() };
    Ask::Permission { suggested: adds.flat_map(|add| &add.rules).map(rule).collect() }
}
