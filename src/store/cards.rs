use super::{Db, from_json, to_json};
use crate::model::{Card, CardId, Effect, now, random_id};
use anyhow::Result;
use rusqlite::params;

impl Db<'_> {
    pub fn insert_card(&self, card: &Card) -> Result<CardId> {
        self.run(
            "INSERT INTO cards (created_at, request_id, session_id, body) VALUES (?, ?, ?, ?)",
            params![now().timestamp_millis(), card.request, card.session, to_json(card)?],
        )?;
        Ok(self.connection.last_insert_rowid())
    }

    pub fn save_card(&self, id: CardId, card: &Card) -> Result<()> {
        self.run("UPDATE cards SET body = ? WHERE id = ?", params![to_json(card)?, id]).map(drop)
    }

    pub fn card(&self, id: CardId) -> Result<Option<Card>> {
        self.body("SELECT body FROM cards WHERE id = ?", [id])
    }

    /// Its own card, and any reminder or confirmation.
    pub fn cards_of_request(&self, request: &str) -> Result<Vec<CardId>> {
        self.rows("SELECT id FROM cards WHERE request_id = ?", [request], |row| Ok(row.get(0)?))
    }

    pub fn link_message(&self, channel: &str, message: &str, card: CardId) -> Result<()> {
        self.run("INSERT OR REPLACE INTO messages VALUES (?, ?, ?)", params![channel, message, card]).map(drop)
    }

    pub fn card_of_message(&self, channel: &str, message: &str) -> Result<Option<CardId>> {
        self.value("SELECT card_id FROM messages WHERE channel = ? AND message_id = ?", [channel, message])
    }

    /// The token for a button. It stays the same across redraws, so a quick second tap still lands.
    pub fn button_token(&self, card: CardId, channel: &str, verb: &Effect) -> Result<String> {
        let verb = to_json(verb)?;
        let sql = "SELECT token FROM buttons WHERE card_id = ? AND channel = ? AND verb = ?";
        if let Some(token) = self.value(sql, params![card, channel, verb])? {
            return Ok(token);
        }
        let token = random_id(26);
        self.run("INSERT INTO buttons VALUES (?, ?, ?, ?)", params![token, card, channel, verb])?;
        Ok(token)
    }

    pub fn spend_token(&self, channel: &str, token: &str) -> Result<()> {
        self.run("DELETE FROM buttons WHERE token = ? AND channel = ?", [token, channel]).map(drop)
    }

    pub fn button(&self, channel: &str, token: &str) -> Result<Option<(CardId, Effect)>> {
        let sql = "SELECT card_id, verb FROM buttons WHERE token = ? AND channel = ?";
        Ok(self.rows(sql, [token, channel], |row| Ok((row.get(0)?, from_json(row, 1)?)))?.pop())
    }
}
