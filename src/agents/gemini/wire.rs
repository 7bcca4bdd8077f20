//! Gemini CLI's hook payloads. Its tools get the names that rules use for every agent.

use crate::{
    agents::{
        diff,
        lenient::{lenient, read},
        output::to_json,
        payload::{self, call_key},
        started,
    },
    model::{Act, Ask, Signal, ToolCall, What, text},
};
use anyhow::Result;
use serde::{Deserialize, Serialize, de::IgnoredAny};
use serde_json::Value;
use std::path::Path;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Payload {
    #[serde(deserialize_with = "lenient")]
    hook_event_name: Event,
    #[serde(deserialize_with = "lenient")]
    prompt: String,
    #[serde(deserialize_with = "lenient")]
    tool_name: String,
    tool_input: Value,
    #[serde(deserialize_with = "lenient")]
    notification_type: String,
    /// A dialog's announcement. One of an unknown kind stands in, whole, for the tool's input.
    details: Value,
    #[serde(deserialize_with = "lenient")]
    prompt_response: String,
    #[serde(deserialize_with = "lenient")]
    stop_hook_active: bool,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
enum Event {
    SessionStart,
    SessionEnd,
    BeforeAgent,
    BeforeTool,
    Notification,
    AfterTool,
    AfterAgent,
    #[default]
    #[serde(other)]
    Other,
}

/// Borrowed, since an input can be many megabytes.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Input<'a> {
    #[serde(deserialize_with = "lenient")]
    command: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    dir_path: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    file_path: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    content: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    prompt: &'a str,
    #[serde(deserialize_with = "lenient")]
    url: &'a str,
}

/// What `details` says of the dialog.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Heading {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: DialogKind,
    #[serde(deserialize_with = "lenient")]
    title: String,
    #[serde(deserialize_with = "lenient")]
    tool_name: Option<String>,
    #[serde(deserialize_with = "lenient")]
    urls: Vec<IgnoredAny>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum DialogKind {
    Exec,
    Edit,
    Info,
    #[default]
    #[serde(other)]
    Other,
}

/// What `details` repeats of the tool's input.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Repeated {
    command: Value,
    file_path: Value,
    new_content: Value,
    prompt: Value,
}

#[derive(Serialize)]
struct Refusal<'a> {
    decision: &'static str,
    reason: &'a str,
}

pub fn decode(bytes: &[u8]) -> Result<Signal> {
    let (header, payload) = payload::parse::<Payload>(bytes)?;
    let cwd = Path::new(&header.cwd);
    let mut what = match payload.hook_event_name {
        Event::SessionStart => What::Started,
        Event::SessionEnd => What::Ended,
        Event::BeforeAgent => What::Prompted { text: payload.prompt, human: true },
        Event::BeforeTool => What::ToolStarting(call(&payload.tool_name, payload.tool_input, cwd)),
        Event::Notification if payload.notification_type == "ToolPermission" => {
            What::Asking { call: announced(payload.details, cwd), ask: Ask::Permission { suggested: Vec::new() } }
        }
        Event::AfterTool => What::ToolFinished(call(&payload.tool_name, payload.tool_input, cwd)),
        Event::AfterAgent => {
            let is_silent = payload.prompt_response == "[no response text]";
            let message = if is_silent { String::new() } else { payload.prompt_response };
            What::Stopped { message, more_coming: false, is_repeat: payload.stop_hook_active }
        }
        Event::Notification | Event::Other => What::Other,
    };
    carry_folder(&header.session_id, &mut what);
    header.signal(what)
}

/// A dialog's announcement leaves out the command's `dir_path`, so that is kept from the event just before it.
fn carry_folder(conversation: &str, what: &mut What) {
    let folder_of = |call: &ToolCall| {
        let is_command = matches!(call.act, Act::Shell(_));
        is_command.then(|| text::clip(read::<Input>(&call.input).dir_path.unwrap_or("."), 4096))
    };
    let folders = started::folders(conversation, what, folder_of);
    let What::Asking { call, .. } = what else { return };
    match &folders[..] {
        [] => {}
        [folder] if folder == "." => {}
        [folder] => call.input["dir_path"] = folder.as_str().into(),
        // The same command is about to run in several, and nothing tells which this dialog is for.
        _ => call.input["dir_path"] = folders.into(),
    }
}

fn call(name: &str, input: Value, cwd: &Path) -> ToolCall {
    let fields: Input = read(&input);
    let path = fields.file_path.map(|path| cwd.join(path));
    let words = fields.prompt.split_whitespace().chain(fields.url.split_whitespace());
    let urls = words.filter(|word| word.contains("://")).collect::<Vec<_>>().join("\n");
    let (name, act) = match (name, fields.command, path) {
        ("run_shell_command", Some(command), _) => ("Bash", Act::Shell(command.into())),
        ("write_file", _, Some(path)) => ("Write", Act::Write(vec![path])),
        ("replace", _, Some(path)) => ("Edit", Act::Write(vec![path])),
        ("read_file", _, Some(path)) => ("Read", Act::Read(path)),
        ("web_fetch", ..) if !urls.is_empty() => ("WebFetch", Act::Fetch(urls)),
        _ => (name, Act::Other),
    };
    // A dialog's announcement repeats no more of the call than this.
    let key = call_key(name, &serde_json::to_value(&act).unwrap_or_default());
    ToolCall { name: name.into(), input, act, key }
}

/// The call behind a dialog, as far as its announcement tells.
fn announced(details: Value, cwd: &Path) -> ToolCall {
    let heading: Heading = read(&details);
    match heading.kind {
        DialogKind::Exec => {
            let Repeated { command, .. } = read(details);
            call("run_shell_command", Value::from_iter([("command", command)]), cwd)
        }
        DialogKind::Edit => {
            let Repeated { file_path, new_content, .. } = read(details);
            let name = if heading.title.starts_with("Confirm Write") { "write_file" } else { "replace" };
            call(name, Value::from_iter([("file_path", file_path), ("content", new_content)]), cwd)
        }
        DialogKind::Info if !heading.urls.is_empty() => {
            let Repeated { prompt, .. } = read(details);
            call("web_fetch", Value::from_iter([("prompt", prompt)]), cwd)
        }
        DialogKind::Info | DialogKind::Other => call(&heading.tool_name.unwrap_or(heading.title), details, cwd),
    }
}

pub fn diff(call: &ToolCall, cwd: &Path) -> Option<String> {
    let path = cwd.join(call.paths().first()?);
    Some(diff::of_write(&path, read::<Input>(&call.input).content?))
}

pub fn refusal(reason: &str) -> String {
    to_json(&Refusal { decision: "deny", reason })
}
