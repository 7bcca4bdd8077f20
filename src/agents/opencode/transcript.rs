//! The transcript that the plugin writes. It marks no turns, since the plugin reports how each one ends.

use super::tools;
use crate::{
    agents::{
        lenient::{lenient, read},
        transcript::{result, tool, words},
    },
    model::{CallState, Gauges, Record, Speaker, Time, Usage},
};
use serde::Deserialize;
use serde_json::Value;
use std::path::Path;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Line {
    #[serde(deserialize_with = "lenient")]
    kind: Kind,
    /// In milliseconds.
    #[serde(deserialize_with = "lenient")]
    at: Option<i64>,
    #[serde(deserialize_with = "lenient")]
    id: Option<String>,
    #[serde(deserialize_with = "lenient")]
    text: String,
    #[serde(deserialize_with = "lenient")]
    tool: String,
    args: Value,
    #[serde(deserialize_with = "lenient")]
    failed: bool,
    #[serde(deserialize_with = "lenient")]
    tokens: Tokens,
    #[serde(deserialize_with = "lenient")]
    cost: f64,
    /// None for a subagent's tokens.
    #[serde(deserialize_with = "lenient")]
    model: Option<String>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Prompt,
    Answer,
    Call,
    Result,
    Usage,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Tokens {
    #[serde(deserialize_with = "lenient")]
    input: u64,
    #[serde(deserialize_with = "lenient")]
    output: u64,
    #[serde(deserialize_with = "lenient")]
    reasoning: u64,
    #[serde(deserialize_with = "lenient")]
    cache: Cache,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Cache {
    #[serde(deserialize_with = "lenient")]
    read: u64,
    #[serde(deserialize_with = "lenient")]
    write: u64,
}

pub fn record(line: &Value) -> Record {
    let line: Line = read(line);
    let blank = Record { at: line.at.and_then(Time::from_timestamp_millis), ..Record::default() };
    let said = |speaker| Vec::from_iter(words(speaker, Some(&line.text)));
    match line.kind {
        Kind::Prompt => Record { is_message: true, entries: said(Speaker::User), ..blank },
        Kind::Answer => Record { is_message: true, entries: said(Speaker::Assistant), ..blank },
        Kind::Call => {
            let call = tools::call(&line.tool, line.args, Path::new(""));
            Record { entries: vec![tool(line.id, Some(call.name), &call.input)], ..blank }
        }
        Kind::Result => {
            let state = match line.failed {
                _ if line.text.contains("_metadata>\nUser aborted the command") => CallState::Stopped,
                false => CallState::Ran,
                true if line.text.starts_with("The user rejected") => CallState::Denied,
                true => CallState::Failed,
            };
            Record { results: Vec::from_iter(result(line.id, state, &line.text)), ..blank }
        }
        Kind::Usage => {
            let Tokens { input, output, reasoning, cache } = line.tokens;
            let usage = line.id.map(|id| Usage {
                id,
                at: blank.at,
                input,
                output: output.saturating_add(reasoning),
                cache_read: cache.read,
                cache_write: cache.write,
                // A model with no known price costs nothing.
                cost: Some(line.cost).filter(|cost| *cost > 0.0),
            });
            let tokens = usage.as_ref().filter(|_| line.model.is_some()).map(Usage::context);
            Record { usage, gauges: Gauges { model: line.model, tokens, ..Gauges::default() }, ..blank }
        }
        Kind::Other => blank,
    }
}
