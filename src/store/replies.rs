use super::{Db, Topic, to_json};
use crate::model::Reply;
use anyhow::Result;
use rusqlite::params;

impl Db<'_> {
    pub fn save_reply(&self, reply: &Reply) -> Result<()> {
        self.touch(Topic::Replies);
        self.run(
            "INSERT INTO replies VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET open = ?3, body = ?5",
            params![
                reply.id,
                reply.session,
                reply.state.is_open(),
                reply.created_at.timestamp_millis(),
                to_json(reply)?
            ],
        )?;
        Ok(())
    }

    pub fn reply(&self, id: &str) -> Result<Option<Reply>> {
        self.body("SELECT body FROM replies WHERE id = ?", [id])
    }

    /// Gives a reply another id. It keeps its place in the queue.
    pub fn rename_reply(&self, old: &str, new: &str) -> Result<()> {
        self.run("UPDATE replies SET id = ? WHERE id = ?", [new, old]).map(drop)
    }

    /// The newest recent reply that was made of this chat message.
    pub fn reply_made_of(&self, channel: &str, message: &str) -> Result<Option<Reply>> {
        let sql = "SELECT body FROM (SELECT rowid AS place, body FROM replies ORDER BY rowid DESC LIMIT 500)
                   WHERE body ->> '$.source.from.channel' = ?
                     AND EXISTS (SELECT 1 FROM json_each(body, '$.source.parts') WHERE value ->> 'id' = ?)
                   ORDER BY place DESC LIMIT 1";
        self.body(sql, [channel, message])
    }

    /// In the order they came.
    pub fn open_replies_of(&self, session: &str) -> Result<Vec<Reply>> {
        self.bodies("SELECT body FROM replies WHERE open AND session_id = ? ORDER BY rowid", [session])
    }

    pub fn last_reply_of(&self, session: &str) -> Result<Option<Reply>> {
        self.body("SELECT body FROM replies WHERE session_id = ? ORDER BY rowid DESC LIMIT 1", [session])
    }

    /// Either the tasks among them, or the others.
    pub fn sessions_with_open_replies(&self, tasks: bool) -> Result<Vec<String>> {
        let sql = "SELECT DISTINCT session_id FROM replies JOIN sessions ON sessions.id = session_id
                   WHERE open AND coalesce(sessions.body ->> 'task', 0) = ?";
        self.rows(sql, [tasks], |row| Ok(row.get(0)?))
    }
}
