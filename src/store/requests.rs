use super::{Db, Topic, to_json};
use crate::model::Request;
use anyhow::Result;
use rusqlite::params;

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

    pub fn open_request_ids(&self) -> Result<Vec<String>> {
        self.rows("SELECT id FROM requests WHERE open ORDER BY opened_at", [], |row| Ok(row.get(0)?))
    }

    pub fn open_requests_of(&self, session: &str) -> Result<Vec<Request>> {
        self.bodies(
            "SELECT body FROM requests INDEXED BY requests_open WHERE open AND session_id = ? ORDER BY opened_at",
            [session],
        )
    }
}
