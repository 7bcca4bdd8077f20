use super::{Db, Topic, from_json, to_json};
use crate::model::CardId;
use anyhow::Result;
use rusqlite::params;
use serde::{Deserialize, Serialize};

/// One channel's copy of a card.
#[derive(Clone)]
pub struct Copy {
    pub card: CardId,
    pub channel: String,
    pub wanted: i64,
    pub shown: i64,
    /// Which of the buttons it shows, where they do not all fit.
    pub page: u32,
    pub handle: Handle,
    /// How often it has failed since it was last up to date.
    pub attempts: u32,
}

/// What has gone out for a copy so far, so that a retry repeats none of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Handle {
    /// The message that carries the buttons, and is edited.
    pub message: Option<String>,
    /// Names for the leading pages and attachments already sent.
    pub parts: Vec<String>,
    /// A digest of what it shows, on a channel where every edit is a new notification.
    pub drawn: Option<String>,
    /// The owner has been told that it could not be sent or edited.
    pub told: bool,
    /// And has been told how its request was settled.
    pub told_outcome: bool,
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

    /// The most urgent copy that is behind.
    pub fn next_copy(&self, channel: &str, except: &[CardId]) -> Result<Option<Copy>> {
        let condition = "channel = ? AND wanted > shown AND card_id NOT IN (SELECT value FROM json_each(?))
            ORDER BY priority, card_id";
        self.one_copy(condition, params![channel, to_json(&except)?])
    }

    /// An approval newer than the card `after` that waits to go out, and has not been failing.
    pub fn waiting_approval(&self, channel: &str, after: CardId) -> Result<Option<CardId>> {
        let sql = "SELECT card_id FROM outbox
            WHERE channel = ? AND wanted > shown AND priority = 0 AND attempts = 0 AND card_id > ? ORDER BY card_id";
        self.value(sql, params![channel, after])
    }

    pub fn copy(&self, card: CardId, channel: &str) -> Result<Option<Copy>> {
        self.one_copy("card_id = ? AND channel = ?", params![card, channel])
    }

    fn one_copy(&self, condition: &str, values: impl rusqlite::Params) -> Result<Option<Copy>> {
        let sql = format!(
            "SELECT card_id, channel, wanted, shown, page, handle, attempts FROM outbox WHERE {condition} LIMIT 1"
        );
        let read = |row: &rusqlite::Row| {
            Ok(Copy {
                card: row.get(0)?,
                channel: row.get(1)?,
                wanted: row.get(2)?,
                shown: row.get(3)?,
                page: row.get(4)?,
                handle: from_json(row, 5)?,
                attempts: row.get(6)?,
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

    pub fn count_edits(&self, card: CardId) -> Result<i64> {
        Ok(self.value("SELECT max(wanted) FROM outbox WHERE card_id = ?", [card])?.unwrap_or(0))
    }

    pub fn backlog(&self, channel: &str) -> Result<u32> {
        Ok(self.value("SELECT count(*) FROM outbox WHERE channel = ? AND wanted > shown", [channel])?.unwrap_or(0))
    }
}
