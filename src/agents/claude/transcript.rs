//! Claude Code's transcript records.

use super::prompt::{INTERRUPTED, as_typed};
use crate::{
    agents::{
        lenient::{Content, lenient, read},
        transcript::{mark, result, tool, words},
    },
    model::{CallResult, CallState, Entry, Gauges, Record, Speaker, Time, Turn, Usage},
};
use serde::Deserialize;
use serde_json::Value;

/// How the result starts of a call that was refused at the desk, or by Claude Code's own rules.
const REFUSALS: &[&str] = &["The user doesn't want to", "Permission to use ", "Permission for this "];

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Line {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: Kind,
    #[serde(deserialize_with = "lenient")]
    timestamp: Option<Time>,
    #[serde(deserialize_with = "lenient")]
    uuid: Option<String>,
    #[serde(deserialize_with = "lenient")]
    is_meta: bool,
    #[serde(deserialize_with = "lenient")]
    is_sidechain: bool,
    #[serde(deserialize_with = "lenient")]
    is_compact_summary: bool,
    #[serde(deserialize_with = "lenient")]
    attachment: Attachment,
    #[serde(deserialize_with = "lenient")]
    entrypoint: String,
    #[serde(deserialize_with = "lenient")]
    message: Message,
    #[serde(deserialize_with = "lenient")]
    subtype: String,
    #[serde(deserialize_with = "lenient")]
    operation: String,
    #[serde(deserialize_with = "lenient")]
    content: String,
    #[serde(deserialize_with = "lenient")]
    prevent_continuation: bool,
    #[serde(deserialize_with = "lenient")]
    prompt_submit_ending: Option<AnyObject>,
    #[serde(deserialize_with = "lenient")]
    continued_in_session_id: String,
    #[serde(deserialize_with = "lenient")]
    session_id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    cwd: Option<std::path::PathBuf>,
    #[serde(deserialize_with = "lenient")]
    custom_title: Option<String>,
    #[serde(deserialize_with = "lenient")]
    ai_title: Option<String>,
    #[serde(deserialize_with = "lenient")]
    effort: Option<String>,
    #[serde(deserialize_with = "lenient")]
    quota_limits: Limit,
    #[serde(deserialize_with = "lenient")]
    tool_call_ended: String,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    User,
    Assistant,
    System,
    Attachment,
    QueueOperation,
    ContinuedIn,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Limit {
    #[serde(deserialize_with = "lenient")]
    resets_at: Option<i64>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Attachment {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: String,
    #[serde(deserialize_with = "lenient")]
    prompt: Content<Block>,
}

#[derive(Deserialize)]
struct AnyObject {}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Message {
    #[serde(deserialize_with = "lenient")]
    id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    content: Content<Block>,
    #[serde(deserialize_with = "lenient")]
    usage: Option<Tokens>,
    #[serde(deserialize_with = "lenient")]
    model: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Block {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: BlockKind,
    #[serde(deserialize_with = "lenient")]
    text: Option<String>,
    #[serde(deserialize_with = "lenient")]
    name: Option<String>,
    input: Value,
    #[serde(deserialize_with = "lenient")]
    id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    tool_use_id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    is_error: bool,
    #[serde(deserialize_with = "lenient")]
    content: Content<Block>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
enum BlockKind {
    Text,
    ToolUse,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Tokens {
    #[serde(deserialize_with = "lenient")]
    input_tokens: u64,
    #[serde(deserialize_with = "lenient")]
    output_tokens: u64,
    #[serde(deserialize_with = "lenient")]
    cache_read_input_tokens: u64,
    #[serde(deserialize_with = "lenient")]
    cache_creation_input_tokens: u64,
}

pub fn record(line: &Value) -> Record {
    let mut line: Line = read(line);
    let (at, gauges, limit_resets) = (line.timestamp, gauges(&line), line.quota_limits.resets_at);
    let (conversation, folder) = (line.session_id.take(), line.cwd.take());
    let (name, title) = (line.custom_title.take(), line.ai_title.take());
    let limit_resets = limit_resets.and_then(|seconds| Time::from_timestamp(seconds, 0));
    Record { at, gauges, limit_resets, conversation, folder, title, name, ..step(line) }
}

/// A subagent's calls, and the messages that Claude Code makes up itself, say nothing of the conversation's context.
fn gauges(line: &Line) -> Gauges {
    let tokens = usage(line).filter(|_| !line.is_sidechain).map(|usage| usage.context()).filter(|tokens| *tokens > 0);
    match tokens {
        Some(_) => Gauges { model: line.message.model.clone(), effort: line.effort.clone(), tokens, window: None },
        None => Gauges::default(),
    }
}

fn step(line: Line) -> Record {
    let speaker = match line.kind {
        Kind::User => Speaker::User,
        Kind::Assistant => Speaker::Assistant,
        _ => return aside(line),
    };
    let usage = usage(&line);
    let mark = turn(&line).and_then(|turn| mark(line.timestamp, turn));
    let results = line.message.content.parts.iter().filter_map(|block| outcome(&line, block)).collect();
    let is_hidden = line.is_meta || line.is_sidechain || line.is_compact_summary;
    let entries = if is_hidden { Vec::new() } else { entries(speaker, line.message.content) };
    Record { is_message: true, entries, results, usage, mark, ..Record::default() }
}

fn outcome(line: &Line, block: &Block) -> Option<(String, CallResult)> {
    let output = opening(&block.content).unwrap_or_default();
    let state = match block.is_error {
        // Its text is that of a refusal.
        true if line.tool_call_ended == "stopped_during_run" => {
            return result(block.tool_use_id.clone(), CallState::Stopped, "");
        }
        true if REFUSALS.iter().any(|start| output.starts_with(start)) => CallState::Denied,
        true => CallState::Failed,
        false => CallState::Ran,
    };
    result(block.tool_use_id.clone(), state, output)
}

fn entries(speaker: Speaker, content: Content<Block>) -> Vec<Entry> {
    let said = |text: Option<String>| match speaker {
        Speaker::User => words(speaker, as_typed(text?.trim()).as_deref()),
        _ => words(speaker, text.as_deref()),
    };
    let blocks = content.parts.into_iter().filter_map(|block| match block.kind {
        BlockKind::Text => said(block.text),
        BlockKind::ToolUse => Some(tool(block.id, block.name, &block.input)),
        BlockKind::Other => None,
    });
    said(content.text).into_iter().chain(blocks).collect()
}

fn usage(line: &Line) -> Option<Usage> {
    let tokens = line.message.usage.as_ref()?;
    Some(Usage {
        id: line.message.id.as_ref().or(line.uuid.as_ref())?.clone(),
        at: line.timestamp,
        input: tokens.input_tokens,
        output: tokens.output_tokens,
        cache_read: tokens.cache_read_input_tokens,
        cache_write: tokens.cache_creation_input_tokens,
        cost: None,
    })
}

/// What a message says of its turn. Only the terminal's sessions mark a turn's end, so only theirs count as running.
fn turn(line: &Line) -> Option<Turn> {
    if line.kind != Kind::User || line.is_sidechain {
        return None;
    }
    let text = opening(&line.message.content).unwrap_or_default();
    if text.starts_with(INTERRUPTED) {
        return Some(Turn::Interrupted);
    }
    let is_command = ["<command-", "<local-command-", "<bash-"].iter().any(|tag| text.starts_with(tag));
    if is_command || line.entrypoint != "cli" {
        return None;
    }
    Some(Turn::Running)
}

fn opening(content: &Content<Block>) -> Option<&str> {
    match content.parts.first() {
        Some(block) => block.text.as_deref(),
        None => content.text.as_deref(),
    }
}

/// A record that is no message.
fn aside(line: Line) -> Record {
    let mut record = Record::default();
    match line.kind {
        _ if line.is_sidechain => {}
        Kind::System if line.subtype == "turn_duration" => record.mark = mark(line.timestamp, Turn::Finished),
        // Another hook has refused the prompt.
        Kind::System if line.prevent_continuation && line.prompt_submit_ending.is_some() => {
            record.mark = mark(line.timestamp, Turn::Failed(line.content));
        }
        Kind::QueueOperation if line.operation == "enqueue" => record.queued = Some(line.content),
        // A prompt that came during a tool call is written only so.
        Kind::Attachment if line.attachment.kind == "queued_command" => {
            record.entries = entries(Speaker::User, line.attachment.prompt);
        }
        Kind::ContinuedIn => record.moved_to = Some(line.continued_in_session_id),
        _ => {}
    }
    record
}
