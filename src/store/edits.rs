use super::Db;
use crate::model::{Session, Time};
use anyhow::Result;
use rusqlite::params;

impl Db<'_> {
    /// Records an edit, and returns the other live sessions that have edited that file since `since`.
    pub fn note_edit(&self, path: &str, session: &str, at: Time, since: Time) -> Result<Vec<Session>> {
        self.run("INSERT OR REPLACE INTO edits VALUES (?, ?, ?)", params![path, session, at.timestamp_millis()])?;
        let sql =
            "SELECT body FROM edits JOIN sessions ON id = session_id WHERE path = ? AND id != ? AND live AND at > ?";
        self.bodies(sql, params![path, session, since.timestamp_millis()])
    }
}
