use super::{Db, Topic, from_json, to_json};
use crate::model::{Event, Time};
use anyhow::Result;
use rusqlite::params;
use serde_json::Value;

#[derive(Clone, Default)]
pub struct EventFilter {
    /// Without it, the newest `limit` events are taken.
    pub after: Option<i64>,
    /// Names, or patterns such as `request.*`. Empty means all.
    pub types: Vec<String>,
    /// An id or a name.
    pub session: Option<String>,
    pub since: Option<Time>,
    /// (JSON path into the data, the text that must be there)
    pub fields: Vec<(&'static str, String)>,
    pub limit: u32,
}

/// From the columns id, at, type and data.
pub(super) fn read_event(row: &rusqlite::Row) -> Result<Event> {
    let timestamp = Time::from_timestamp_millis(row.get(1)?).unwrap_or_default();
    Ok(Event { id: row.get(0)?, timestamp, kind: row.get(2)?, data: from_json(row, 3)? })
}

impl Db<'_> {
    /// Oldest first.
    pub fn events(&self, filter: &EventFilter) -> Result<Vec<Event>> {
        let order = if filter.after.is_some() { "ASC" } else { "DESC" };
        // A database that is only read may be from before there were fleets.
        let has_fleet = || self.value::<bool>("SELECT 1 FROM sqlite_schema WHERE name = 'remote_sessions'", []);
        let session = match &filter.session {
            None => "?2 IS NULL",
            Some(_) if has_fleet()?.is_none() => "session_id IN (SELECT id FROM sessions WHERE id = ?2 OR name = ?2)",
            Some(_) => {
                "session_id IN (SELECT id FROM sessions WHERE ?2 IN (id, name, name || '@' || (body ->> 'host'))
                   UNION SELECT id FROM remote_sessions WHERE ?2 IN (id, name, name || '@' || (body ->> 'host')))"
            }
        };
        let sql = format!(
            "SELECT id, at, type, data FROM events WHERE id > ?1 AND {session} AND at >= ?3
               AND (?4 = '[]' OR EXISTS (SELECT 1 FROM json_each(?4) WHERE events.type GLOB value))
               AND NOT EXISTS (SELECT 1 FROM json_each(?5) WHERE lower(data ->> (value ->> 0)) IS NOT lower(value ->> 1))
             ORDER BY id {order} LIMIT ?6"
        );
        let since = filter.since.map_or(0, |time| time.timestamp_millis());
        let values = params![
            filter.after.unwrap_or(0),
            filter.session,
            since,
            to_json(&filter.types)?,
            to_json(&filter.fields)?,
            filter.limit
        ];
        let mut events = self.rows(&sql, values, read_event)?;
        events.sort_by_key(|event| event.id);
        Ok(events)
    }

    pub fn last_event_id(&self) -> Result<i64> {
        Ok(self.value("SELECT max(id) FROM events", [])?.unwrap_or(0))
    }

    /// The next events (without a cursor, the newest), with the cursor moved past them and past all that it skipped.
    pub fn advance(&self, filter: &mut EventFilter) -> Result<Vec<Event>> {
        let newest = self.last_event_id()?;

        let events = self.events(filter)?;
        let last = events.last().map(|event| event.id);
        let is_caught_up = filter.after.is_none() || events.len() < filter.limit as usize;
        filter.after = if is_caught_up { last.max(Some(newest)).max(filter.after) } else { last };
        Ok(events)
    }

    pub fn append_event(&self, kind: &str, session: Option<&str>, data: Value, at: Time) -> Result<Event> {
        self.touch(Topic::Events);
        let at = at.timestamp_millis();
        self.run(
            "INSERT INTO events (at, type, session_id, data) VALUES (?, ?, ?, ?)",
            params![at, kind, session, to_json(&data)?],
        )?;
        let timestamp = Time::from_timestamp_millis(at).unwrap_or_default();
        Ok(Event { id: self.connection.last_insert_rowid(), kind: kind.into(), timestamp, data })
    }
}
