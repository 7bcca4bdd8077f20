//! Deleting old history, so that it is gone from the disk too. SQLite overwrites what is deleted (`secure_delete`).

use super::{Db, Store, open::BUSY_WAIT};
use crate::model::{Time, now};
use anyhow::Result;
use std::time::Duration;

/// Each takes the cut-off. Whatever is still open or live stays, however old.
const BY_AGE: &[&str] = &[
    "DELETE FROM events WHERE id IN (SELECT id FROM events ORDER BY id LIMIT 2000) AND at < ?1",
    "DELETE FROM replies WHERE id IN (SELECT id FROM replies WHERE NOT open AND created_at < ?1 LIMIT 500)",
    "DELETE FROM sessions WHERE NOT live AND seen_at < ?1",
    "DELETE FROM usage WHERE id IN (SELECT id FROM usage WHERE at < ?1 LIMIT 2000)",
    "DELETE FROM edits WHERE at < ?1",
    "DELETE FROM remote_sessions WHERE NOT live AND seen_at < ?1",
    "DELETE FROM forwards WHERE at < ?1",
    "DELETE FROM invitations WHERE expires_at < ?1",
    "DELETE FROM letters WHERE rowid IN (SELECT rowid FROM letters WHERE created_at + 604800000 < ?1 LIMIT 2000)",
    // A webhook's retries take days, so one that is still due gets a week more.
    "DELETE FROM deliveries WHERE id IN (SELECT id FROM deliveries ORDER BY id LIMIT 2000)
       AND created_at + iif(due IS NULL, 0, 604800000) < ?1",
    "DELETE FROM cards WHERE id IN (SELECT id FROM cards WHERE created_at < ?1
       AND NOT EXISTS (SELECT 1 FROM requests WHERE id = request_id AND open)
       AND NOT (id IN (SELECT card_id FROM remote_cards) AND request_id IS NOT NULL AND NOT body ->> 'obsolete') LIMIT 100)",
];

/// One that was answered since pruning began stays for this round: its hook may not have heard the answer yet.
const REQUESTS: &str = "DELETE FROM requests WHERE id IN (SELECT id FROM requests WHERE NOT open AND opened_at < ?1
    AND ifnull(unixepoch(body ->> '$.settled.at', 'subsec') * 1000, 0) < ?2 LIMIT 500)";

impl Db<'_> {
    /// Deletes one batch of history from before `cutoff`, so that no hook waits long. True while there may be more.
    pub fn prune(&self, cutoff: Time, began: Time) -> Result<bool> {
        // Longer than any channel keeps an update for redelivery.
        let forget = now() - chrono::Duration::days(3);
        let sql = "DELETE FROM seen WHERE key IN (SELECT key FROM seen WHERE at < ? LIMIT 2000)";
        let mut deleted = self.run(sql, [forget.timestamp_millis()])?;
        deleted += self.run(REQUESTS, [cutoff.timestamp_millis(), began.timestamp_millis()])?;
        for sql in BY_AGE {
            deleted += self.run(sql, [cutoff.timestamp_millis()])?;
        }
        Ok(deleted > 0)
    }

    /// Gives one batch of free pages back to the disk. True while there may be more.
    pub fn shrink(&self) -> Result<bool> {
        // It frees one page for each row that is read.
        Ok(!self.rows("PRAGMA incremental_vacuum(500)", [], |_| Ok(()))?.is_empty())
    }
}

impl Store {
    /// Empties the write-ahead log, which holds earlier versions of pages. False if a reader is in the way.
    pub fn empty_log(&self) -> Result<bool> {
        let connection = self.lock();
        connection.busy_timeout(Duration::ZERO)?;
        let is_busy = connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get::<_, bool>(0));
        connection.busy_timeout(BUSY_WAIT)?;
        Ok(!is_busy?)
    }
}
