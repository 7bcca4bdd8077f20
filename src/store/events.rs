use super::{Db, Topic, from_json, to_json};
use crate::model::{Event, Time, now};
use anyhow::Result;
use rusqlite::params;
use serde_json::Value;

#[derive(Clone, Default)]
pub struct EventFilter {
    /// Without it, the newest `limit` events are taken.
    pub after: Option<i64>,
    /// Names, or patterns such as `request.*`. Empty means all.
    pub types: Vec<String>,
    pub session: Option<String>,
    pub since: Option<Time>,
    pub limit: u32,
}

impl Db<'_> {
    pub fn append_event(&self, kind: &str, session: Option<&str>, data: Value) -> Result<Event> {
        self.touch(Topic::Events);
        let at = now().timestamp_millis();
        self.run(
            "INSERT INTO events (at, type, session_id, data) VALUES (?, ?, ?, ?)",
            params![at, kind, session, to_json(&data)?],
        )?;
        let timestamp = Time::from_timestamp_millis(at).unwrap_or_default();
        Ok(Event { id: self.connection.last_insert_rowid(), kind: kind.into(), timestamp, data })
    }
}
