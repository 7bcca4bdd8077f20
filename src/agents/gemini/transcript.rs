//! Gemini CLI's transcript records. A message is written again whenever it changes.

use crate::{
    agents::{
        payload::items,
        transcript::{time, tool, words},
    },
    model::{Record, Speaker, Usage},
};
use serde_json::Value;

pub fn record(line: &Value) -> Record {
    let speaker = match line["type"].as_str() {
        Some("user") => Speaker::User,
        Some("gemini") => Speaker::Assistant,
        _ => return Record::default(),
    };
    let texts = items(&line["content"]).map(|part| &part["text"]).chain([&line["content"]]);
    let said =
        texts.filter_map(|text| words(speaker, text)).filter(|entry| !entry.text.starts_with("<session_context>"));
    let calls = items(&line["toolCalls"]).map(|call| tool(&call["name"], &call["args"]));
    let tokens = |key: &str| line["tokens"][key].as_u64().unwrap_or(0);
    let id = line["id"].as_str().map(str::to_owned);
    let usage = id.clone().filter(|_| line["tokens"].is_object()).map(|id| Usage {
        id,
        at: time(line),
        input: tokens("input").saturating_sub(tokens("cached")),
        output: tokens("output").saturating_add(tokens("thoughts")),
        cache_read: tokens("cached"),
        cache_write: 0,
    });
    Record { is_message: true, revises: id, entries: said.chain(calls).collect(), usage }
}
