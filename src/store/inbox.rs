use super::{Db, Topic, from_json, to_json};
use crate::model::{Message, now};
use anyhow::Result;
use rusqlite::params;

impl Db<'_> {
    /// True once for each key, which makes a redelivery harmless.
    pub fn first_sight(&self, key: &str) -> Result<bool> {
        Ok(self.run("INSERT OR IGNORE INTO seen VALUES (?, ?)", params![key, now().timestamp_millis()])? == 1)
    }

    /// Messages in one lane are handled strictly in order.
    pub fn push_message(&self, lane: &str, message: &Message) -> Result<()> {
        self.touch(Topic::Inbox);
        self.run("INSERT INTO inbox (lane, body) VALUES (?, ?)", [lane, &to_json(message)?]).map(drop)
    }

    pub fn waiting_messages(&self, lane: &str) -> Result<Vec<(i64, Message)>> {
        let sql = "SELECT id, body FROM inbox WHERE lane = ? ORDER BY id LIMIT 20";
        self.rows(sql, [lane], |row| Ok((row.get(0)?, from_json(row, 1)?)))
    }

    pub fn message_done(&self, id: i64) -> Result<()> {
        self.run("DELETE FROM inbox WHERE id = ?", [id]).map(drop)
    }
}
