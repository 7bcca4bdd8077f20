//! Gemini CLI's transcript records. A message is written again whenever it changes.

use crate::{
    agents::{
        lenient::{Content, each, lenient, read},
        transcript::{mark, result, tool, words},
    },
    model::{CallResult, CallState, Gauges, Record, Speaker, Time, Turn, Usage},
};
use serde::Deserialize;
use serde_json::Value;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Line {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: Kind,
    #[serde(deserialize_with = "lenient")]
    id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    timestamp: Option<Time>,
    #[serde(deserialize_with = "lenient")]
    content: Content<Part>,
    #[serde(deserialize_with = "each")]
    tool_calls: Vec<Call>,
    #[serde(deserialize_with = "lenient")]
    tokens: Option<Tokens>,
    #[serde(deserialize_with = "lenient")]
    session_id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    model: Option<String>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Kind {
    User,
    Gemini,
    Error,
    Info,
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
struct Call {
    #[serde(deserialize_with = "lenient")]
    name: Option<String>,
    args: Value,
    #[serde(deserialize_with = "lenient")]
    id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    status: String,
    result: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Tokens {
    #[serde(deserialize_with = "lenient")]
    input: u64,
    #[serde(deserialize_with = "lenient")]
    output: u64,
    #[serde(deserialize_with = "lenient")]
    cached: u64,
    #[serde(deserialize_with = "lenient")]
    thoughts: u64,
}

pub fn record(line: &Value) -> Record {
    let line: Line = read(line);
    match line.kind {
        Kind::User => message(Speaker::User, line),
        Kind::Gemini => message(Speaker::Assistant, line),
        Kind::Error => ending(line.timestamp, Turn::Failed(line.content.text.unwrap_or_default())),
        Kind::Info if line.content.text.as_deref() == Some("Request cancelled.") => {
            ending(line.timestamp, Turn::Interrupted)
        }
        Kind::Info | Kind::Other => Record { conversation: line.session_id, ..Record::default() },
    }
}

fn message(speaker: Speaker, line: Line) -> Record {
    let usage = usage(&line);
    let gauges = Gauges { model: line.model, tokens: usage.as_ref().map(Usage::context), ..Gauges::default() };
    let texts = line.content.parts.into_iter().map(|part| part.text).chain([line.content.text]);
    let said = texts.filter_map(|text| words(speaker, text.as_deref()));
    let said = said.filter(|entry| !entry.text.starts_with("<session_context>"));
    let results = line.tool_calls.iter().filter_map(outcome).collect();
    let calls = line.tool_calls.into_iter().map(|call| tool(call.id, call.name, &call.args));
    Record {
        is_message: true,
        results,
        revises: line.id,
        entries: said.chain(calls).collect(),
        usage,
        gauges,
        at: line.timestamp,
        ..Record::default()
    }
}

fn outcome(call: &Call) -> Option<(String, CallResult)> {
    let response = &call.result[0]["functionResponse"]["response"];
    let output = response["output"].as_str().or(response["error"].as_str()).unwrap_or_default();
    let state = match call.status.as_str() {
        "success" => CallState::Ran,
        "error" => CallState::Failed,
        "cancelled" if output.contains("denied") => CallState::Denied,
        _ => CallState::Unfinished,
    };
    result(call.id.clone(), state, output)
}

fn usage(line: &Line) -> Option<Usage> {
    let tokens = line.tokens.as_ref()?;
    Some(Usage {
        id: line.id.clone()?,
        at: line.timestamp,
        input: tokens.input.saturating_sub(tokens.cached),
        output: tokens.output.saturating_add(tokens.thoughts),
        cache_read: tokens.cached,
        cache_write: 0,
        cost: None,
    })
}

fn ending(at: Option<Time>, turn: Turn) -> Record {
    Record { mark: mark(at, turn), ..Record::default() }
}
