use super::{Db, Topic};
use crate::model::{CardId, Time};
use anyhow::Result;
use rusqlite::params;

/// A file that an agent sent is in the inbox, and in its conversation too.
const IS_AT: &str =
    "(place = ?1 OR (place IS NOT NULL AND body ->> '$.session' = ?1 AND body ->> '$.file' IS NOT NULL))";

impl Db<'_> {
    pub fn show_on_page(&self, card: CardId, place: &str) -> Result<()> {
        self.touch(Topic::Outbox);
        self.run("INSERT OR IGNORE INTO page_cards VALUES (?, ?)", params![card, place]).map(drop)
    }

    /// The newest there, with when each was made.
    pub fn cards_on_page(&self, place: &str, limit: u32) -> Result<Vec<(CardId, Time)>> {
        let sql = format!(
            "SELECT id, created_at FROM page_cards JOIN cards ON id = card_id WHERE {IS_AT} ORDER BY card_id DESC LIMIT ?2"
        );
        self.rows(&sql, params![place, limit], |row| {
            Ok((row.get(0)?, Time::from_timestamp_millis(row.get(1)?).unwrap_or_default()))
        })
    }

    pub fn dismiss(&self, card: CardId) -> Result<()> {
        self.touch(Topic::Outbox);
        let sql = "INSERT OR REPLACE INTO page_cards SELECT id, NULL FROM cards WHERE id = ?";
        self.run(sql, [card]).map(drop)
    }

    /// Those up to the card `newest`, so that one that has just come is not lost unseen.
    pub fn dismiss_all(&self, place: &str, newest: CardId) -> Result<()> {
        self.touch(Topic::Outbox);
        let sql = format!("UPDATE page_cards SET place = NULL FROM cards WHERE id = card_id AND {IS_AT} AND id <= ?2");
        self.run(&sql, params![place, newest]).map(drop)
    }

    pub fn is_dismissed(&self, card: CardId) -> Result<bool> {
        Ok(self.value("SELECT place IS NULL FROM page_cards WHERE card_id = ?", [card])?.unwrap_or(false))
    }
}
