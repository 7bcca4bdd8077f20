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
        let sql = "SELECT card_id, wanted, handle FROM outbox WHERE channel = ? AND wanted > shown
                   ORDER BY attempts / 5, priority, card_id LIMIT 1";
        let read = |row: &rusqlite::Row| {
            Ok(Copy { card: row.get(0)?, channel: channel.into(), wanted: row.get(1)?, handle: from_json(row, 2)? })
        };
        Ok(self.rows(sql, [channel], read)?.pop())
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
