//! OpenCode's tool calls, with the names and arguments that rules and cards use for every agent.

use super::wire::Request;
use crate::{
    agents::{diff, diff::Replacement, payload::call_key, transcript},
    model::{Act, ToolCall},
};
use serde_json::{Value, json};
use std::path::Path;

const RENAMED: [(&str, &str); 5] = [
    ("filePath", "file_path"),
    ("oldString", "old_string"),
    ("newString", "new_string"),
    ("replaceAll", "replace_all"),
    ("patchText", "command"),
];
/// The argument that carries OpenCode's own diff. Cards and masks know it as one that quotes a file.
const OWN_DIFF: &str = "edits";

pub fn call(tool: &str, args: Value, cwd: &Path) -> ToolCall {
    let mut input = args;
    if let ("edit" | "write" | "read" | "apply_patch", Some(fields)) = (tool, input.as_object_mut()) {
        // An argument that the tool ignores must not pass for a real one, or a card would show the wrong change.
        fields.shift_remove(OWN_DIFF);
        for (own, usual) in RENAMED {
            fields.shift_remove(usual);
            let value = fields.shift_remove(own).filter(|_| (own == "patchText") == (tool == "apply_patch"));
            value.and_then(|value| fields.insert(usual.into(), value));
        }
    }
    if let ("bash", Some(fields)) = (tool, input.as_object_mut()) {
        // Rules take these, from other agents, for the command's folder.
        fields.retain(|key, _| key != "dir_path" && key != "directory");
    }
    let text = |key: &str| input[key].as_str();
    let path = text("file_path").map(|path| cwd.join(path));
    let searched = || Act::Read(cwd.join(text("path").unwrap_or_default()));
    let (name, act) = match (tool, text("command"), path, text("url")) {
        ("bash", Some(command), ..) => ("Bash", Act::Shell(command.into())),
        ("apply_patch", Some(patch), ..) => ("Edit", diff::patch_act(patch)),
        ("write", _, Some(path), _) => ("Write", Act::Write(vec![path])),
        ("edit", _, Some(path), _) => ("Edit", Act::Write(vec![path])),
        ("read", _, Some(path), _) => ("Read", Act::Read(path)),
        ("webfetch", .., Some(url)) => ("WebFetch", Act::Fetch(url.into())),
        ("glob", ..) => ("Glob", searched()),
        ("grep", ..) => ("Grep", searched()),
        _ => (tool, Act::Other),
    };
    ToolCall { name: name.into(), key: call_key(name, &input), input, act }
}

/// What a yes would let run. `tool` and `args` are those of the call that asks, where the plugin saw it start.
pub fn asked_about(request: &Request, tool: &str, args: &Value, cwd: &Path) -> Option<ToolCall> {
    let Request { permission, patterns, metadata, .. } = request;
    let mut call = call(tool, args.clone(), cwd);
    match (permission.as_str(), tool) {
        ("", _) => return None,
        // The request and the call must agree, or the card would show one and allow the other.
        ("bash" | "external_directory", "bash") if metadata["command"] != args["command"] => return None,
        ("external_directory", _) if call.act != Act::Other => call.input["outside_the_project"] = patterns.clone(),
        // It matches the old text loosely, so only its own diff says what goes.
        ("edit", "edit") if call.act != Act::Other => call.input[OWN_DIFF] = metadata["diff"].as_str()?.into(),
        ("edit", "write" | "apply_patch") => {}
        (permission, tool) if permission == tool => {}
        _ => {
            // Its arguments may quote a secret file.
            let subject = (!tool.is_empty()).then(|| transcript::tool(None, None, &call.input).text);
            let details = if permission == "doom_loop" { &Value::Null } else { metadata };
            let mut input = json!({ "patterns": patterns, "details": details, "tool": tool, "call": subject });
            input.as_object_mut()?.retain(|_, value| !value.is_null() && *value != "");
            return (!patterns.is_null()).then(|| ToolCall { name: permission.clone(), input, ..ToolCall::default() });
        }
    }
    Some(call)
}

pub fn diff(call: &ToolCall, cwd: &Path) -> Option<String> {
    let (path, text) = (cwd.join(call.paths().first()?), |key: &str| call.input[key].as_str());
    if call.name == "Write" {
        return Some(diff::of_write(&path, text("content")?));
    }
    if let Some(patch) = text("command") {
        return Some(diff::of_patch(patch, cwd));
    }
    if let Some(unified) = text(OWN_DIFF) {
        return Some(diff::of_unified(&path, unified));
    }
    let everywhere = call.input["replace_all"] == true;
    Some(diff::of_replacements(
        &path,
        &[Replacement { old: text("old_string")?, new: text("new_string")?, everywhere }],
    ))
}
