//! Codex's transcript records.

use crate::{
    agents::{
        lenient::{Content, each, lenient, read},
        transcript::{mark, result, tool, words},
    },
    model::{CallState, Record, Speaker, Time, Turn, Usage},
};
use serde::Deserialize;
use serde_json::Value;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Line {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: Kind,
    #[serde(deserialize_with = "lenient")]
    timestamp: Option<Time>,
    #[serde(deserialize_with = "lenient")]
    payload: Payload,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
enum Kind {
    EventMsg,
    ResponseItem,
    TurnContext,
    TokenUsageRecord,
    SessionMeta,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Payload {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: PayloadKind,
    #[serde(deserialize_with = "lenient")]
    item: Item,
    #[serde(deserialize_with = "lenient")]
    name: Option<String>,
    /// A function's input, as JSON in a string.
    #[serde(deserialize_with = "lenient")]
    arguments: String,
    /// A custom tool's input.
    input: Value,
    #[serde(deserialize_with = "lenient")]
    call_id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    output: Content<Part>,
    #[serde(deserialize_with = "lenient")]
    error: Failure,
    #[serde(deserialize_with = "lenient")]
    approvals_reviewer: Option<String>,
    #[serde(deserialize_with = "lenient")]
    response_id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    usage: Tokens,
    #[serde(deserialize_with = "lenient")]
    id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    cwd: Option<std::path::PathBuf>,
    #[serde(deserialize_with = "lenient")]
    model: Option<String>,
    #[serde(deserialize_with = "lenient")]
    effort: Option<String>,
    #[serde(deserialize_with = "lenient")]
    model_context_window: Option<u64>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
enum PayloadKind {
    ItemCompleted,
    FunctionCall,
    CustomToolCall,
    FunctionCallOutput,
    CustomToolCallOutput,
    TaskStarted,
    TurnAborted,
    TaskComplete,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Item {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: ItemKind,
    #[serde(deserialize_with = "each")]
    content: Vec<Part>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
enum ItemKind {
    UserMessage,
    AgentMessage,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Part {
    #[serde(deserialize_with = "lenient")]
    text: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Failure {
    #[serde(deserialize_with = "lenient")]
    message: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Tokens {
    #[serde(deserialize_with = "lenient")]
    input_tokens: u64,
    #[serde(deserialize_with = "lenient")]
    output_tokens: u64,
    #[serde(deserialize_with = "lenient")]
    cached_input_tokens: u64,
    #[serde(deserialize_with = "lenient")]
    cache_write_input_tokens: u64,
}

pub fn record(line: &Value) -> Record {
    let Line { kind, timestamp, payload } = read(line);
    let mut record = Record { at: timestamp, ..Record::default() };
    record.gauges.window = payload.model_context_window;
    match (kind, payload.kind) {
        (Kind::EventMsg, PayloadKind::ItemCompleted) => return Record { at: timestamp, ..message(&payload.item) },
        (Kind::ResponseItem, PayloadKind::FunctionCall | PayloadKind::CustomToolCall) => {
            let input = serde_json::from_str(&payload.arguments).unwrap_or(payload.input);
            record.entries.push(tool(payload.call_id, payload.name, &input));
        }
        (Kind::ResponseItem, PayloadKind::FunctionCallOutput | PayloadKind::CustomToolCallOutput) => {
            let output: String =
                payload.output.parts.into_iter().map(|part| part.text).chain([payload.output.text]).flatten().collect();
            // Codex's own lines stand before the command's.
            let (head, body) = output.split_once("Output:\n").unwrap_or((&output, &output));
            record.results.extend(result(payload.call_id, state_by(head), body));
        }
        (Kind::EventMsg, PayloadKind::TaskStarted) => record.mark = mark(timestamp, Turn::Running),
        (Kind::EventMsg, PayloadKind::TurnAborted) => record.mark = mark(timestamp, Turn::Interrupted),
        (Kind::EventMsg, PayloadKind::TaskComplete) => record.mark = mark(timestamp, ending(payload.error)),
        (Kind::TurnContext, _) => {
            record.reviews_itself = Some(payload.approvals_reviewer.is_some_and(|who| who != "user"));
            (record.gauges.model, record.gauges.effort) = (payload.model, payload.effort);
        }
        (Kind::TokenUsageRecord, _) => {
            record.usage = usage(payload, timestamp);
            record.gauges.tokens = record.usage.as_ref().map(Usage::context);
        }
        (Kind::SessionMeta, _) => (record.conversation, record.folder) = (payload.id, payload.cwd),
        _ => {}
    }
    record
}

/// These items repeat the model's messages without the context that Codex adds in the user's name.
fn message(item: &Item) -> Record {
    let speaker = match item.kind {
        ItemKind::UserMessage => Speaker::User,
        ItemKind::AgentMessage => Speaker::Assistant,
        ItemKind::Other => return Record::default(),
    };
    let entries = item.content.iter().filter_map(|part| words(speaker, part.text.as_deref())).collect();
    Record { is_message: true, entries, ..Record::default() }
}

fn state_by(head: &str) -> CallState {
    let head = crate::model::text::clip(head, 400).to_lowercase();
    let code = ["exited with code ", "exit code: "].iter().find_map(|lead| head.split_once(lead));
    match code {
        Some((_, code)) if code.starts_with('0') => CallState::Ran,
        Some(_) => CallState::Failed,
        None if head.contains("rejected") || head.contains("blocked by") => CallState::Denied,
        None if head.contains("aborted") => CallState::Unfinished,
        None if head.contains(" failed") => CallState::Failed,
        None => CallState::Ran,
    }
}

fn ending(error: Failure) -> Turn {
    match error.message {
        Some(message) => Turn::Failed(message),
        None => Turn::Finished,
    }
}

fn usage(payload: Payload, at: Option<Time>) -> Option<Usage> {
    let tokens = payload.usage;
    let (cache_read, cache_write) = (tokens.cached_input_tokens, tokens.cache_write_input_tokens);
    Some(Usage {
        id: payload.response_id?,
        at,
        input: tokens.input_tokens.saturating_sub(cache_read).saturating_sub(cache_write),
        output: tokens.output_tokens,
        cache_read,
        cache_write,
        cost: None,
    })
}
