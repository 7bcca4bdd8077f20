//! Codex's hook payloads and answers.

use crate::{
    agents::{
        DENIED, diff,
        lenient::{lenient, read},
        output::permission_answer,
        payload::{self, call_key},
        started,
    },
    model::{Act, Ask, Decision, Signal, ToolCall, What},
};
use anyhow::Result;
use serde::{Deserialize, Serialize};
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
    last_assistant_message: String,
    #[serde(deserialize_with = "lenient")]
    stop_hook_active: bool,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
enum Event {
    SessionStart,
    SessionEnd,
    UserPromptSubmit,
    PreToolUse,
    PermissionRequest,
    PostToolUse,
    Stop,
    SubagentStop,
    Interrupt,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Input<'a> {
    /// A shell command or a patch.
    #[serde(deserialize_with = "lenient")]
    command: Option<&'a str>,
}

/// With any further key, Codex drops the whole decision.
#[derive(Serialize)]
#[serde(tag = "behavior", rename_all = "lowercase")]
enum Verdict<'a> {
    Allow,
    Deny { message: &'a str },
}

pub fn decode(bytes: &[u8]) -> Result<Signal> {
    let (header, payload) = payload::parse::<Payload>(bytes)?;
    let what = match payload.hook_event_name {
        Event::SessionStart => What::Started,
        Event::SessionEnd => What::Ended,
        Event::UserPromptSubmit => What::Prompted { text: payload.prompt, human: true },
        Event::PreToolUse => What::ToolStarting(call(payload)),
        Event::PermissionRequest => {
            What::Asking { call: call(payload), ask: Ask::Permission { suggested: Vec::new() } }
        }
        Event::PostToolUse => What::ToolFinished(call(payload)),
        Event::Stop => What::Stopped {
            message: payload.last_assistant_message,
            more_coming: false,
            is_repeat: payload.stop_hook_active,
        },
        Event::SubagentStop => What::SubagentStopped,
        Event::Interrupt => What::Interrupted,
        Event::Other => What::Other,
    };
    header.signal(what).map(place_patch)
}

/// A patch's request has the session's folder, though its paths start from the folder of the event just before it.
fn place_patch(mut signal: Signal) -> Signal {
    let folder_of = |call: &ToolCall| matches!(call.act, Act::Write(_)).then(|| signal.cwd.to_string_lossy().into());
    let folders = started::folders(&signal.conversation, &signal.what, folder_of);
    let What::Asking { call: ToolCall { act: Act::Write(paths), input, .. }, .. } = &mut signal.what else {
        return signal;
    };
    match &folders[..] {
        _ if paths.iter().all(|path| path.is_absolute()) => {}
        [] => input[ToolCall::UNKNOWN_FOLDER] = true.into(),
        [folder] if signal.cwd == Path::new(folder) => {}
        // Where the same patch was started in several, it stands for all of them.
        [first, ..] => {
            *paths = folders.iter().flat_map(|folder| paths.iter().map(|path| Path::new(folder).join(path))).collect();
            signal.cwd = first.into();
        }
    }
    signal
}

fn call(payload: Payload) -> ToolCall {
    let input = payload.tool_input;
    let (name, act, key) = match (payload.tool_name.as_str(), read::<Input>(&input).command) {
        ("Bash", Some(command)) => ("Bash", Act::Shell(command.into()), call_key("Bash", &input["command"])),
        ("apply_patch", Some(patch)) => ("Edit", diff::patch_act(patch), patch_key(patch)),
        (name, _) => (name, Act::Other, call_key(name, &input)),
    };
    ToolCall { name: name.into(), input, act, key }
}

/// A request has the patch put together again from its lines, and the events around it have it as it was written.
fn patch_key(patch: &str) -> String {
    let lines = patch.lines().skip_while(|line| line.trim() != "*** Begin Patch");
    let lines: Vec<_> = lines.skip(1).take_while(|line| line.trim_end() != "*** End Patch").collect();
    call_key("Edit", &if lines.is_empty() { patch.into() } else { lines.join("\n").into() })
}

pub fn diff(call: &ToolCall, cwd: &Path) -> Option<String> {
    Some(diff::of_patch(read::<Input>(&call.input).command?, cwd))
}

pub fn answer(decision: &Decision) -> Option<String> {
    let verdict = match decision {
        Decision::Deny { reason, .. } => Verdict::Deny { message: reason.as_deref().unwrap_or(DENIED) },
        decision if decision.allows() => Verdict::Allow,
        _ => return None,
    };
    Some(permission_answer(verdict))
}
