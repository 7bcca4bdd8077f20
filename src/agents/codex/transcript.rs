//! Codex's transcript records.

use crate::{
    agents::{
        payload::{items, text_of},
        transcript::{time, tool, words},
    },
    model::{Record, Speaker, Usage},
};
use serde_json::Value;

pub fn record(line: &Value) -> Record {
    let payload = &line["payload"];
    let mut record = Record::default();
    match (line["type"].as_str(), payload["type"].as_str(), payload["item"]["type"].as_str()) {
        // These repeat the model's messages without the context that Codex adds in the user's name.
        (Some("event_msg"), Some("item_completed"), Some(kind @ ("UserMessage" | "AgentMessage"))) => {
            let speaker = if kind == "UserMessage" { Speaker::User } else { Speaker::Assistant };
            record.is_message = true;
            record.entries =
                items(&payload["item"]["content"]).filter_map(|part| words(speaker, &part["text"])).collect();
        }
        (Some("response_item"), Some("function_call" | "custom_tool_call"), _) => {
            let input =
                serde_json::from_str(&text_of(&payload["arguments"])).unwrap_or_else(|_| payload["input"].clone());
            record.entries.push(tool(&payload["name"], &input));
        }
        (Some("token_usage_record"), ..) => {
            let tokens = |key: &str| payload["usage"][key].as_u64().unwrap_or(0);
            let (cache_read, cache_write) = (tokens("cached_input_tokens"), tokens("cache_write_input_tokens"));
            record.usage = payload["response_id"].as_str().map(|id| Usage {
                id: id.into(),
                at: time(line),
                input: tokens("input_tokens").saturating_sub(cache_read).saturating_sub(cache_write),
                output: tokens("output_tokens"),
                cache_read,
                cache_write,
            });
        }
        _ => {}
    }
    record
}
