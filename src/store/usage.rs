use super::Db;
use crate::model::{Time, Usage, now};
use anyhow::Result;
use rusqlite::params;
use serde::Serialize;
use std::path::{Path, PathBuf};

/// The sums for one day, or for one session.
#[derive(Serialize, serde::Deserialize, schemars::JsonSchema)]
pub struct Totals {
    pub name: String,
    pub session_id: Option<String>,
    pub input: i64,
    pub output: i64,
    pub cache_read: i64,
    pub cache_write: i64,
    pub cost_usd: Option<f64>,
}

impl Db<'_> {
    pub fn note_transcript(&self, path: &Path, session: &str) -> Result<()> {
        self.run(
            "INSERT OR IGNORE INTO transcripts (path, session_id) VALUES (?, ?)",
            [&path.to_string_lossy(), session],
        )
        .map(drop)
    }

    /// Each with its session, and the offset to go on from.
    pub fn transcripts(&self) -> Result<Vec<(PathBuf, String, u64)>> {
        let read = |row: &rusqlite::Row| {
            Ok((row.get::<_, String>(0)?.into(), row.get(1)?, row.get::<_, i64>(2)?.cast_unsigned()))
        };
        self.rows("SELECT path, session_id, read FROM transcripts", [], read)
    }

    pub fn transcript_read(&self, path: &Path, offset: u64) -> Result<()> {
        self.run(
            "UPDATE transcripts SET read = ? WHERE path = ?",
            params![offset.cast_signed(), path.to_string_lossy()],
        )
        .map(drop)
    }

    /// A call that is recorded again, as while it streams or in a resumed conversation, still counts once.
    pub fn add_usage(&self, session: &str, usage: &Usage, cost: Option<f64>) -> Result<()> {
        let sql = "INSERT INTO usage VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) ON CONFLICT DO UPDATE SET input = max(input, ?4),
                   output = max(output, ?5), cache_read = max(cache_read, ?6), cache_write = max(cache_write, ?7)";
        let [input, output, read, write] = [usage.input, usage.output, usage.cache_read, usage.cache_write]
            .map(|count| u32::try_from(count).unwrap_or(0));
        let at = usage.at.unwrap_or_else(now).timestamp_millis();
        self.run(sql, params![usage.id, session, at, input, output, read, write, cost]).map(drop)
    }

    /// One row for each quarter of an hour, since every time zone's day starts with one.
    pub fn add_cost(&self, session: &str, dollars: f64) -> Result<()> {
        let sql = "INSERT INTO usage VALUES (?1 || ' cost ' || (?2 / 900000), ?1, ?2, 0, 0, 0, 0, ?3)
                   ON CONFLICT DO UPDATE SET cost = cost + ?3";
        self.run(sql, params![session, now().timestamp_millis(), dollars]).map(drop)
    }

    pub fn usage_by_day(&self, since: Time) -> Result<Vec<Totals>> {
        self.totals("date(at / 1000, 'unixepoch', 'localtime'), NULL", "1 DESC", since)
    }

    pub fn usage_by_session(&self, since: Time) -> Result<Vec<Totals>> {
        self.totals("name, session_id", "sum(input + output) DESC", since)
    }

    fn totals(&self, groups: &str, order: &str, since: Time) -> Result<Vec<Totals>> {
        let sql = format!(
            "SELECT {groups}, sum(input), sum(output), sum(cache_read), sum(cache_write), sum(cost)
             FROM usage JOIN sessions ON sessions.id = session_id WHERE at >= ? GROUP BY 1, 2 ORDER BY {order}"
        );
        self.rows(&sql, [since.timestamp_millis()], |row| {
            Ok(Totals {
                name: row.get(0)?,
                session_id: row.get(1)?,
                input: row.get(2)?,
                output: row.get(3)?,
                cache_read: row.get(4)?,
                cache_write: row.get(5)?,
                cost_usd: row.get(6)?,
            })
        })
    }
}
