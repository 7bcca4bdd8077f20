use super::{Db, Topic, from_json, to_json};
use crate::model::CardId;
use anyhow::Result;
use rusqlite::params;
use serde::{Deserialize, Serialize};

/// One channel's copy of a card.
pub struct Copy {
    pub card: CardId,
    pub channel: String,
    pub wanted: i64,
    pub shown: i64,
    /// Which of the buttons it shows, where they do not all fit.
    pub page: u32,
    pub handle: Handle,
}

/// What has gone out for a copy so far, so that a retry repeats none of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Handle {
    /// The message that carries the buttons, and is edited.
    pub message: Option<String>,
    /// Names for the leading pages and attachments already sent.
    pub parts: Vec<String>,
}

impl Db<'_> {
    pub fn enqueue(&self, card: CardId, channel: &str, priority: u8) -> Result<()> {
        self.touch(Topic::Outbox);
        self.run(
            "INSERT OR IGNORE INTO outbox (card_id, channel, priority) VALUES (?, ?, ?)",
            params![card, channel, priority],
        )
        .map(drop)
    }

    pub fn redraw(&self, card: CardId, priority: u8) -> Result<()> {
        self.touch(Topic::Outbox);
        self.run("UPDATE outbox SET wanted = wanted + 1, priority = ? WHERE card_id = ?", params![priority, card])
            .map(drop)
    }

    /// The most urgent copy that is behind. One that keeps failing takes turns with the rest, so it blocks none.
    pub fn next_copy(&self, channel: &str) -> Result<Option<Copy>> {
        self.one_copy("channel = ? AND wanted > shown ORDER BY attempts / 5, priority, card_id", [channel])
    }

    pub fn copy(&self, card: CardId, channel: &str) -> Result<Option<Copy>> {
        self.one_copy("card_id = ? AND channel = ?", params![card, channel])
    }

    fn one_copy(&self, condition: &str, values: impl rusqlite::Params) -> Result<Option<Copy>> {
        let sql = format!("SELECT card_id, channel, wanted, shown, page, handle FROM outbox WHERE {condition} LIMIT 1");
        let read = |row: &rusqlite::Row| {
            Ok(Copy {
                card: row.get(0)?,
                channel: row.get(1)?,
                wanted: row.get(2)?,
                shown: row.get(3)?,
                page: row.get(4)?,
                handle: from_json(row, 5)?,
            })
        };
        Ok(self.rows(&sql, values, read)?.pop())
    }

    pub fn redraw_copy(&self, card: CardId, channel: &str, page: Option<u32>) -> Result<()> {
        self.touch(Topic::Outbox);
        let sql = "UPDATE outbox SET wanted = wanted + 1, page = coalesce(?, page) WHERE card_id = ? AND channel = ?";
        self.run(sql, params![page, card, channel]).map(drop)
    }

    pub fn first_page(&self, card: CardId) -> Result<()> {
        self.run("UPDATE outbox SET page = 0 WHERE card_id = ?", [card]).map(drop)
    }

    pub fn save_handle(&self, copy: &Copy) -> Result<()> {
        let sql = "UPDATE outbox SET handle = ? WHERE card_id = ? AND channel = ?";
        self.run(sql, params![to_json(&copy.handle)?, copy.card, copy.channel]).map(drop)
    }

    pub fn copy_shown(&self, copy: &Copy) -> Result<()> {
        let sql = "UPDATE outbox SET shown = max(shown, ?), attempts = 0 WHERE card_id = ? AND channel = ?";
        self.run(sql, params![copy.wanted, copy.card, copy.channel]).map(drop)
    }

    pub fn copy_failed(&self, copy: &Copy) -> Result<()> {
        let sql = "UPDATE outbox SET attempts = attempts + 1 WHERE card_id = ? AND channel = ?";
        self.run(sql, params![copy.card, copy.channel]).map(drop)
    }

    pub fn backlog(&self, channel: &str) -> Result<u32> {
        Ok(self.value("SELECT count(*) FROM outbox WHERE channel = ? AND wanted > shown", [channel])?.unwrap_or(0))
    }
}
