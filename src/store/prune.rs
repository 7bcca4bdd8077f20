use super::Db;
use crate::model::{Time, now};
use anyhow::Result;

/// Each takes the cut-off. Whatever is still open or live stays, however old.
const BY_AGE: &[&str] = &[
    "DELETE FROM events WHERE id IN (SELECT id FROM events ORDER BY id LIMIT 2000) AND at < ?1",
    "DELETE FROM requests WHERE id IN (SELECT id FROM requests WHERE NOT open AND opened_at < ?1 LIMIT 500)",
    "DELETE FROM replies WHERE id IN (SELECT id FROM replies WHERE NOT open AND created_at < ?1 LIMIT 500)",
    "DELETE FROM sessions WHERE NOT live AND seen_at < ?1",
    "DELETE FROM usage WHERE id IN (SELECT id FROM usage WHERE at < ?1 LIMIT 2000)",
    "DELETE FROM edits WHERE at < ?1",
    // A webhook's retries take days, so one that is still due gets a week more.
    "DELETE FROM deliveries WHERE id IN (SELECT id FROM deliveries ORDER BY id LIMIT 2000)
       AND created_at + iif(due IS NULL, 0, 604800000) < ?1",
    "DELETE FROM cards WHERE id IN (SELECT id FROM cards WHERE created_at < ?1
       AND NOT EXISTS (SELECT 1 FROM requests WHERE id = request_id AND open) LIMIT 500)",
];

impl Db<'_> {
    /// Deletes one batch of history from before `cutoff`, so that no hook waits long. True while there may be more.
    pub fn prune(&self, cutoff: Time) -> Result<bool> {
        // Longer than any channel keeps an update for redelivery.
        let forget = now() - chrono::Duration::days(3);
        let sql = "DELETE FROM seen WHERE key IN (SELECT key FROM seen WHERE at < ? LIMIT 2000)";
        let mut deleted = self.run(sql, [forget.timestamp_millis()])?;
        for sql in BY_AGE {
            deleted += self.run(sql, [cutoff.timestamp_millis()])?;
        }
        Ok(deleted > 0)
    }
}
