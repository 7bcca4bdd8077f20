//! Gemini CLI's hook payloads. Its tools get the names that rules use for every agent.

use crate::{
    agents::payload::{Payload, items, text_of, tool_call},
    model::{Act, Ask, Signal, ToolCall, What},
};
use anyhow::Result;
use serde_json::{Value, json};
use std::path::Path;

pub fn decode(bytes: &[u8]) -> Result<Signal> {
    let payload = Payload::parse(bytes)?;
    let tool = || call(&payload, &payload.text("tool_name"), payload.0["tool_input"].clone());
    let what = match payload.event() {
        "SessionStart" => What::Started,
        "SessionEnd" => What::Ended,
        "BeforeAgent" => What::Prompted { text: payload.text("prompt"), human: true },
        "BeforeTool" => What::ToolStarting(tool()),
        "Notification" if payload.0["notification_type"] == "ToolPermission" => {
            What::Asking { call: announced(&payload), ask: Ask::Permission { suggested: Vec::new() }, diff: None }
        }
        "AfterTool" => What::ToolFinished(tool()),
        "AfterAgent" => What::Stopped { message: payload.text("prompt_response"), more_coming: false },
        _ => What::Other,
    };
    payload.signal(what)
}

fn call(payload: &Payload, name: &str, input: Value) -> ToolCall {
    let path = input["file_path"].as_str().map(|path| Path::new(&payload.text("cwd")).join(path));
    let urls = input["prompt"].as_str().unwrap_or_default().split_whitespace().filter(|word| word.contains("://"));
    let urls = urls.collect::<Vec<_>>().join("\n");
    let (name, act) = match (name, input["command"].as_str(), path) {
        ("run_shell_command", Some(command), _) => ("Bash", Act::Shell(command.into())),
        ("write_file", _, Some(path)) => ("Write", Act::Write(vec![path])),
        ("replace", _, Some(path)) => ("Edit", Act::Write(vec![path])),
        ("read_file", _, Some(path)) => ("Read", Act::Read(path)),
        ("web_fetch", ..) if !urls.is_empty() => ("WebFetch", Act::Fetch(urls)),
        _ => (name, Act::Other),
    };
    // A dialog's announcement repeats no more of the call than this.
    let identity = json!(act);
    tool_call(name.into(), input, act, &identity)
}

/// The call behind a dialog, as far as its announcement tells.
fn announced(payload: &Payload) -> ToolCall {
    let details = &payload.0["details"];
    let title = text_of(&details["title"]);
    match details["type"].as_str() {
        Some("exec") => call(payload, "run_shell_command", json!({ "command": details["command"] })),
        Some("edit") => {
            let name = if title.starts_with("Confirm Write") { "write_file" } else { "replace" };
            call(payload, name, json!({ "file_path": details["filePath"], "content": details["newContent"] }))
        }
        Some("info") if items(&details["urls"]).next().is_some() => {
            call(payload, "web_fetch", json!({ "prompt": details["prompt"] }))
        }
        _ => call(payload, details["toolName"].as_str().unwrap_or(&title), details.clone()),
    }
}
