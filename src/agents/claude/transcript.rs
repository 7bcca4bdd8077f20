//! Claude Code's transcript records.

use crate::{
    agents::{
        payload::items,
        transcript::{time, tool, words},
    },
    model::{Record, Speaker, Usage},
};
use serde_json::Value;

/// Text that Claude Code itself puts in the user's place.
const INJECTED: &[&str] = &["<system-reminder>", "<command-", "<local-command-", "<task-notification>"];

pub fn record(line: &Value) -> Record {
    let speaker = match line["type"].as_str() {
        Some("user") => Speaker::User,
        Some("assistant") => Speaker::Assistant,
        _ => return Record::default(),
    };
    let message = &line["message"];
    let blocks = items(&message["content"]).filter_map(|block| match block["type"].as_str() {
        Some("text") => words(speaker, &block["text"]),
        Some("tool_use") => Some(tool(&block["name"], &block["input"])),
        _ => None,
    });
    let is_aside = line["isMeta"] == true || line["isSidechain"] == true;
    let entries = words(speaker, &message["content"]).into_iter().chain(blocks);
    let entries = entries.filter(|entry| !is_aside && !INJECTED.iter().any(|tag| entry.text.starts_with(tag)));
    let tokens = |key: &str| message["usage"][key].as_u64().unwrap_or(0);
    let id = message["id"].as_str().or(line["uuid"].as_str()).filter(|_| message["usage"].is_object());
    let usage = id.map(|id| Usage {
        id: id.into(),
        at: time(line),
        input: tokens("input_tokens"),
        output: tokens("output_tokens"),
        cache_read: tokens("cache_read_input_tokens"),
        cache_write: tokens("cache_creation_input_tokens"),
    });
    Record { is_message: true, revises: None, entries: entries.collect(), usage }
}
