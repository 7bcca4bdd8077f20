use super::{Db, Topic, from_json};
use crate::model::{Card, CardId, Time};
use anyhow::Result;
use rusqlite::params;

/// One of the hub's cards that stands for a member's.
pub struct RemoteCard {
    pub id: CardId,
    pub machine: String,
    pub key: String,
    /// The member's count of its changes.
    pub revision: i64,
    /// When it was queued for the chats.
    pub released_at: Option<Time>,
}

impl Db<'_> {
    pub fn save_remote_card(&self, card: &RemoteCard) -> Result<()> {
        // An open page shows it, even if no chat does.
        self.touch(Topic::Outbox);
        let values =
            params![card.id, card.machine, card.key, card.revision, card.released_at.map(|at| at.timestamp_millis())];
        self.run("INSERT OR REPLACE INTO remote_cards VALUES (?, ?, ?, ?, ?)", values).map(drop)
    }

    pub fn remote_card(&self, id: CardId) -> Result<Option<RemoteCard>> {
        self.one_remote_card("card_id = ?", [id])
    }

    pub fn remote_card_called(&self, machine: &str, key: &str) -> Result<Option<RemoteCard>> {
        self.one_remote_card("machine_id = ? AND key = ?", [machine, key])
    }

    fn one_remote_card(&self, condition: &str, values: impl rusqlite::Params) -> Result<Option<RemoteCard>> {
        let sql = format!("SELECT card_id, machine_id, key, revision, released_at FROM remote_cards WHERE {condition}");
        let read = |row: &rusqlite::Row| {
            let released_at = row.get::<_, Option<i64>>(4)?.and_then(Time::from_timestamp_millis);
            Ok(RemoteCard {
                id: row.get(0)?,
                machine: row.get(1)?,
                key: row.get(2)?,
                revision: row.get(3)?,
                released_at,
            })
        };
        Ok(self.rows(&sql, values, read)?.pop())
    }

    /// That machine's cards that are still true and have buttons or take replies.
    pub fn open_remote_cards(&self, machine: &str) -> Result<Vec<CardId>> {
        let sql = "SELECT id FROM remote_cards JOIN cards ON id = card_id WHERE machine_id = ?
                   AND NOT body ->> 'closed' AND (body ->> 'actions' != '[]' OR body ->> 'takes_replies')";
        self.rows(sql, [machine], |row| Ok(row.get(0)?))
    }

    /// On that member, or on all.
    pub fn count_remote_requests(&self, machine: Option<&str>) -> Result<usize> {
        let sql = "SELECT count(DISTINCT request_id) FROM remote_cards CROSS JOIN cards ON id = card_id
                   WHERE machine_id = coalesce(?, machine_id) AND request_id IS NOT NULL
                   AND body ->> 'kind' != 'notice' AND NOT body ->> 'closed'";
        Ok(self.value::<u32>(sql, [machine])?.unwrap_or(0) as usize)
    }

    /// The open requests of a member's session whose cards had gone to the chats by then.
    pub fn remote_requests_shown(&self, session: &str, by: Time) -> Result<Vec<String>> {
        let sql = "SELECT DISTINCT request_id FROM cards JOIN remote_cards ON id = card_id
                   WHERE session_id = ? AND session_id LIKE '%@%' AND request_id IS NOT NULL
                   AND released_at <= ? AND NOT body ->> 'closed' LIMIT 100";
        self.rows(sql, params![session, by.timestamp_millis()], |row| Ok(row.get(0)?))
    }

    /// The open cards that call the owner to a member's session, oldest first.
    pub fn alerts_of_remote_session(&self, session: &str) -> Result<Vec<(CardId, Card)>> {
        let sql = "SELECT id, body FROM cards WHERE session_id = ? AND session_id LIKE '%@%'
                   AND NOT body ->> 'closed' AND body ->> 'kind' != 'notice' AND body ->> 'to' IS NULL ORDER BY id LIMIT 100";
        self.rows(sql, [session], |row| Ok((row.get(0)?, from_json(row, 1)?)))
    }

    /// The members' requests with that id, or open and with an id that starts so.
    pub fn remote_requests_called(&self, id: &str) -> Result<Vec<String>> {
        let sql = "SELECT DISTINCT request_id FROM cards WHERE request_id > ?1 AND request_id < ?1 || char(1114111)
                   AND request_id LIKE '%@%' AND (NOT body ->> 'obsolete' OR substr(request_id, length(?1) + 1, 1) = '@')";
        self.rows(sql, [id], |row| Ok(row.get(0)?))
    }

    /// How many of that machine's cards, at least as urgent as `priority`, a channel has yet to send or edit.
    pub fn remote_backlog(&self, machine: &str, channel: &str, priority: u8) -> Result<u32> {
        let sql = "SELECT count(*) FROM outbox CROSS JOIN remote_cards USING (card_id)
                   WHERE channel = ? AND wanted > shown AND priority <= ? AND machine_id = ?";
        Ok(self.value(sql, params![channel, priority, machine])?.unwrap_or(0))
    }

    /// A member's name for its card. An id alone could be given out again, after a power cut.
    pub fn card_key(&self, id: CardId) -> Result<String> {
        Ok(self.value("SELECT id || '-' || created_at FROM cards WHERE id = ?", [id])?.unwrap_or_default())
    }

    pub fn card_with_key(&self, key: &str) -> Result<Option<CardId>> {
        self.value("SELECT id FROM cards WHERE id = CAST(?1 AS INTEGER) AND id || '-' || created_at = ?1", [key])
    }
}
