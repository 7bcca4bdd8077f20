use super::Time;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub const EVENT_TYPES: &[&str] = &[
    "session.started",
    "session.working",
    "session.waiting",
    "session.failed",
    "session.ended",
    "session.edited",
    "session.key_pressed",
    "request.opened",
    "request.settled",
    "reply.delivered",
    "reply.failed",
];

/// One row of the append-only log.
#[derive(Clone, Debug, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Event {
    pub id: i64,
    #[serde(rename = "type")]
    pub kind: String,
    pub timestamp: Time,
    /// Its fields depend on the type: see `Happening`.
    pub data: Value,
}

/// Refuses a name or pattern that no event will ever match.
pub fn event_pattern(pattern: &str) -> Result<String, String> {
    let plain = pattern.trim().to_lowercase();
    match EVENT_TYPES.iter().any(|kind| super::text::wildcard(&plain, kind)) {
        true => Ok(plain),
        false => Err(format!("no event type matches \"{pattern}\"; the types are {}", EVENT_TYPES.join(", "))),
    }
}
