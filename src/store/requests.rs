use super::{Db, Topic, from_json, to_json};
use crate::model::{Request, Time};
use anyhow::Result;
use rusqlite::params;
use std::path::PathBuf;

impl Db<'_> {
    pub fn save_request(&self, request: &Request) -> Result<()> {
        self.touch(Topic::Requests);
        let Request { id, session, settled, opened_at, .. } = request;
        self.run(
            "INSERT INTO requests VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET open = ?3, body = ?5",
            params![id, session, settled.is_none(), opened_at.timestamp_millis(), to_json(request)?],
        )?;
        Ok(())
    }

    pub fn request(&self, id: &str) -> Result<Option<Request>> {
        self.body("SELECT body FROM requests WHERE id = ?", [id])
    }

    pub fn open_requests(&self) -> Result<Vec<Request>> {
        self.bodies("SELECT body FROM requests WHERE open ORDER BY opened_at", [])
    }

    /// The newest that a person settled, each with its project. Very large ones are left out.
    pub fn answered_requests(&self, limit: u32) -> Result<Vec<(Request, PathBuf)>> {
        let sql =
            "SELECT requests.body, sessions.body ->> 'project' FROM requests JOIN sessions ON sessions.id = session_id
            WHERE NOT open AND length(requests.body) < 65536 AND requests.body ->> '$.settled.by.channel' != 'rule'
            ORDER BY opened_at DESC LIMIT ?";
        self.rows(sql, [limit], |row| Ok((from_json(row, 0)?, row.get::<_, String>(1)?.into())))
    }

    pub fn requests_for_call(&self, session: &str, key: &str, since: Time) -> Result<Vec<Request>> {
        self.bodies(
            "SELECT body FROM requests WHERE session_id = ? AND opened_at >= ? AND body ->> '$.call.key' = ?",
            params![session, since.timestamp_millis(), key],
        )
    }

    pub fn open_request_ids(&self) -> Result<Vec<String>> {
        self.rows("SELECT id FROM requests WHERE open ORDER BY opened_at", [], |row| Ok(row.get(0)?))
    }

    /// The open requests for which the agent has a dialog of its own, shown or not.
    pub fn open_dialogs_of(&self, session: &str) -> Result<Vec<Request>> {
        Ok(self.open_requests_of(session)?.into_iter().filter(|request| !request.direct).collect())
    }

    pub fn open_requests_of(&self, session: &str) -> Result<Vec<Request>> {
        self.bodies(
            "SELECT body FROM requests INDEXED BY requests_open WHERE open AND session_id = ? ORDER BY opened_at",
            [session],
        )
    }
}
