use super::{Db, to_json};
use crate::model::Session;
use anyhow::Result;
use rusqlite::params;

impl Db<'_> {
    pub fn save_remote_session(&self, machine: &str, session: &Session) -> Result<()> {
        let sql = "INSERT INTO remote_sessions VALUES (?1, ?2, ?3, ?4, ?5, ?6)
                   ON CONFLICT DO UPDATE SET name = ?3, live = ?4, seen_at = ?5, body = ?6";
        let seen_at = session.seen_at.timestamp_millis();
        self.run(sql, params![session.id, machine, session.name, session.is_live(), seen_at, to_json(session)?])
            .map(drop)
    }

    pub fn remote_session(&self, id: &str) -> Result<Option<Session>> {
        self.body("SELECT body FROM remote_sessions WHERE id = ?", [id])
    }

    /// By name, or by the id that it has on its own machine. Live ones come first, and then the newest.
    pub fn remote_sessions_called(&self, name: &str) -> Result<Vec<Session>> {
        let sql = "SELECT body FROM remote_sessions WHERE name = ?1 OR (id > ?1 || '@' AND id < ?1 || 'A')
                   ORDER BY live DESC, seen_at DESC";
        self.bodies(sql, [name])
    }

    /// Those of that machine, or of all.
    pub fn live_remote_sessions(&self, machine: Option<&str>) -> Result<Vec<Session>> {
        let sql = "SELECT body FROM remote_sessions WHERE live AND machine_id = coalesce(?, machine_id) ORDER BY name";
        self.bodies(sql, [machine])
    }

    pub fn count_remote_sessions(&self, machine: &str) -> Result<u32> {
        Ok(self.value("SELECT count(*) FROM remote_sessions WHERE live AND machine_id = ?", [machine])?.unwrap_or(0))
    }

    /// Whether another live session, on any machine, has that name.
    pub fn is_name_shared(&self, name: &str, id: &str) -> Result<bool> {
        let sql = "SELECT 1 FROM remote_sessions WHERE name = ? AND live AND id != ? LIMIT 1";
        Ok(self.is_name_taken(name, id)? || self.value::<bool>(sql, [name, id])?.is_some())
    }
}
