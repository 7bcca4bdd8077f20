use super::Time;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// One row of the append-only log.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Event {
    pub id: i64,
    #[serde(rename = "type")]
    pub kind: String,
    pub timestamp: Time,
    pub data: Value,
}
