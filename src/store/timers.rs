use super::{Db, Topic, from_json, to_json};
use crate::model::{Card, CardId, Time};
use anyhow::Result;
use rusqlite::params;
use serde::{Deserialize, Serialize};

/// Something to do later. Timers are stored, so a restart delays one but never loses it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Timer {
    /// Send a held card, unless its owner is still at the desk.
    Release(CardId),
    Remind(String),
    Expire(String),
    /// Bring that session's progress message up to date.
    Progress(String),
    /// Say so again if that reply is still queued.
    StillQueued(String),
}

impl Db<'_> {
    pub fn set_timer(&self, due: Time, timer: &Timer) -> Result<()> {
        self.touch(Topic::Timers);
        self.run("INSERT INTO timers (due, body) VALUES (?, ?)", params![due.timestamp_millis(), to_json(timer)?])
            .map(drop)
    }

    pub fn next_timer(&self) -> Result<Option<(i64, Time, Timer)>> {
        let read = |row: &rusqlite::Row| {
            Ok((row.get(0)?, Time::from_timestamp_millis(row.get(1)?).unwrap_or_default(), from_json(row, 2)?))
        };
        Ok(self.rows("SELECT id, due, body FROM timers ORDER BY due, id LIMIT 1", [], read)?.pop())
    }

    /// The cards that wait for their owner to leave the desk, some of which may no longer be true.
    pub fn held_cards(&self) -> Result<Vec<Card>> {
        self.bodies("SELECT cards.body FROM timers JOIN cards ON cards.id = timers.body ->> 'release'", [])
    }

    pub fn bring_timers_forward(&self, by: std::time::Duration) -> Result<()> {
        self.run("UPDATE timers SET due = due - ?", [i64::try_from(by.as_millis())?]).map(drop)
    }

    /// It may have been cleared since it was read, and its id given to another.
    pub fn clear_timer(&self, id: i64, timer: &Timer) -> Result<()> {
        self.run("DELETE FROM timers WHERE id = ? AND json(body) = json(?)", params![id, to_json(timer)?]).map(drop)
    }

    pub fn clear_timers_of_request(&self, id: &str) -> Result<()> {
        self.run("DELETE FROM timers WHERE ? IN (body ->> 'remind', body ->> 'expire')", [id]).map(drop)
    }
}
