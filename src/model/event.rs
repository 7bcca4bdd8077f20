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
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Event {
    pub id: i64,
    #[serde(rename = "type")]
    pub kind: String,
    pub timestamp: Time,
    pub data: Value,
}

/// Refuses a name or pattern that no event will ever match.
pub fn event_pattern(pattern: &str) -> Result<String, String> {
    match EVENT_TYPES.iter().any(|kind| super::text::wildcard(pattern.trim(), kind)) {
        true => Ok(pattern.trim().into()),
        false => Err(format!("no event type matches \"{pattern}\"; the types are {}", EVENT_TYPES.join(", "))),
    }
}
