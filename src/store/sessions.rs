use super::{Db, to_json};
use crate::model::{Process, Session, now};
use anyhow::Result;
use rusqlite::params;

impl Db<'_> {
    pub fn save_session(&self, session: &Session) -> Result<()> {
        let Session { id, name, conversation, .. } = session;
        let pid = session.origin.process.map(|process| process.pid);
        self.run(
            "INSERT INTO sessions VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT DO UPDATE
             SET name = ?2, conversation = ?3, live = ?4, pid = ?5, seen_at = ?6, body = ?7",
            params![
                id,
                name,
                conversation,
                session.is_live(),
                pid,
                session.seen_at.timestamp_millis(),
                to_json(session)?
            ],
        )?;
        Ok(())
    }

    pub fn session(&self, id: &str) -> Result<Option<Session>> {
        self.body("SELECT body FROM sessions WHERE id = ?", [id])
    }

    /// By id or by name; a live session wins a name over ended ones.
    pub fn session_called(&self, name: &str) -> Result<Option<Session>> {
        self.body(
            "SELECT body FROM sessions WHERE id = ?1 OR name = ?1 OR conversation = ?1
             ORDER BY live DESC, seen_at DESC LIMIT 1",
            [name],
        )
    }

    pub fn sessions_of_conversation(&self, conversation: &str) -> Result<Vec<Session>> {
        self.bodies("SELECT body FROM sessions WHERE conversation = ? ORDER BY seen_at DESC", [conversation])
    }

    pub fn session_of_process(&self, process: Process) -> Result<Option<Session>> {
        let sessions: Vec<Session> =
            self.bodies("SELECT body FROM sessions WHERE pid = ? ORDER BY seen_at DESC", [process.pid])?;
        Ok(sessions.into_iter().find(|session| session.origin.process == Some(process)))
    }

    /// The other live sessions in its process.
    pub fn others_in_process(&self, session: &Session) -> Result<Vec<Session>> {
        let Some(process) = session.origin.process else { return Ok(Vec::new()) };
        let sql = "SELECT body FROM sessions WHERE pid = ? AND live AND id != ? ORDER BY name";
        let others: Vec<Session> = self.bodies(sql, params![process.pid, session.id])?;
        Ok(others.into_iter().filter(|other| other.origin.process == Some(process)).collect())
    }

    /// Whether another live session has the same project.
    pub fn has_sibling(&self, session: &Session) -> Result<bool> {
        let sql = "SELECT 1 FROM sessions WHERE live AND id != ? AND body ->> 'project' = ? LIMIT 1";
        Ok(self.value::<bool>(sql, params![session.id, session.project.to_string_lossy()])?.is_some())
    }

    pub fn live_sessions(&self) -> Result<Vec<Session>> {
        self.bodies("SELECT body FROM sessions WHERE live ORDER BY name", [])
    }

    pub fn live_session_ids(&self) -> Result<Vec<String>> {
        self.rows("SELECT id FROM sessions WHERE live", [], |row| Ok(row.get(0)?))
    }

    /// One that failed to start may have ended already.
    pub fn opening_session_ids(&self) -> Result<Vec<String>> {
        let sql = "SELECT id FROM sessions WHERE (live OR seen_at > ?) AND body ->> 'opening' IS NOT NULL";
        self.rows(sql, [(now() - chrono::Duration::days(1)).timestamp_millis()], |row| Ok(row.get(0)?))
    }

    pub fn all_sessions(&self) -> Result<Vec<Session>> {
        self.bodies("SELECT body FROM sessions ORDER BY live DESC, seen_at DESC", [])
    }

    pub fn is_name_taken(&self, name: &str, except: &str) -> Result<bool> {
        Ok(self.value::<bool>("SELECT 1 FROM sessions WHERE name = ? AND live AND id != ?", [name, except])?.is_some())
    }
}
