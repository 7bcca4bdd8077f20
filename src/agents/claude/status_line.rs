//! What Claude Code gives its status line: the only word of the context's size, the cost and the plan's quota.

use crate::model::{Gauges, Quota, Readings, Time};
use serde_json::Value;

pub fn read(input: &[u8]) -> Option<Readings> {
    let input: Value = serde_json::from_slice(input).ok()?;
    let (context, word) = (&input["context_window"], |value: &Value| value.as_str().map(str::to_owned));
    let counts = ["input_tokens", "cache_creation_input_tokens", "cache_read_input_tokens"];
    let tokens = counts.iter().filter_map(|key| context["current_usage"][key].as_u64()).reduce(u64::saturating_add);
    let quota = |(name, limit): (&String, &Value)| {
        Some(Quota {
            span: name.replace("five_hour", "5h").replace("seven_day", "7d").replace('_', " "),
            used_percent: limit["used_percentage"].as_f64()?,
            resets_at: Time::from_timestamp(limit["resets_at"].as_i64()?, 0)?,
        })
    };
    Some(Readings {
        conversation: word(&input["session_id"])?,
        gauges: Gauges {
            model: word(&input["model"]["id"]),
            effort: word(&input["effort"]["level"]),
            // It gives zero between a compaction and the next answer.
            tokens: tokens.filter(|tokens| *tokens > 0),
            window: context["context_window_size"].as_u64(),
        },
        cost: input["cost"]["total_cost_usd"].as_f64(),
        quotas: input["rate_limits"].as_object().into_iter().flatten().filter_map(quota).take(8).collect(),
    })
}
