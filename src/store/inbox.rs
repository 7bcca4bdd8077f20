use super::{Db, Topic, from_json, to_json};
use crate::model::{Card, CardId, Message, now};
use anyhow::Result;
use rusqlite::params;

impl Db<'_> {
    /// True once for each key, which makes a redelivery harmless.
    pub fn first_sight(&self, key: &str) -> Result<bool> {
        Ok(self.run("INSERT OR IGNORE INTO seen VALUES (?, ?)", params![key, now().timestamp_millis()])? == 1)
    }

    pub fn was_seen(&self, key: &str) -> Result<bool> {
        Ok(self.value::<bool>("SELECT 1 FROM seen WHERE key = ?", [key])?.is_some())
    }

    /// Messages in one lane are handled strictly in order.
    pub fn push_message(&self, lane: &str, message: &Message) -> Result<()> {
        self.touch(Topic::Inbox);
        self.run("INSERT INTO inbox (lane, body) VALUES (?, ?)", [lane, &to_json(message)?]).map(drop)
    }

    pub fn waiting_messages(&self, lane: &str) -> Result<Vec<(i64, Message)>> {
        let sql = "SELECT id, body FROM inbox WHERE lane = ? ORDER BY id LIMIT 200";
        self.rows(sql, [lane], |row| Ok((row.get(0)?, from_json(row, 1)?)))
    }

    /// The channel has nothing more for the albums and pastes in its lane.
    pub fn stop_awaiting_more(&self, lane: &str) -> Result<()> {
        self.touch(Topic::Inbox);
        let sql =
            "UPDATE inbox SET body = json_remove(body, '$.awaits_more') WHERE lane = ? AND body ->> 'awaits_more'";
        self.run(sql, [lane]).map(drop)
    }

    /// The recent open cards that answer someone on this channel, newest first. A message may wait on one.
    pub fn open_answers(&self, channel: &str) -> Result<Vec<(CardId, Card)>> {
        let sql = "SELECT id, body FROM (SELECT id, body FROM cards ORDER BY id DESC LIMIT 500)
                   WHERE body ->> '$.to.channel' = ? AND NOT body ->> 'closed' ORDER BY id DESC";
        self.rows(sql, [channel], |row| Ok((row.get(0)?, from_json(row, 1)?)))
    }

    pub fn message_done(&self, id: i64) -> Result<()> {
        self.run("DELETE FROM inbox WHERE id = ?", [id]).map(drop)
    }
}
