use super::{Db, from_json, to_json};
use crate::model::now;
use anyhow::Result;
use rusqlite::params;
use serde::{Serialize, de::DeserializeOwned};

impl Db<'_> {
    /// Numbers follow the clock, so that a database that has lost its last commits gives none out twice.
    pub fn post_letter(&self, machine: &str, letter: &impl Serialize) -> Result<()> {
        let sql = "UPDATE machines SET written = max(written + 1, ?) WHERE id = ?";
        self.run(sql, params![now().timestamp_micros(), machine])?;
        let sql = "INSERT INTO letters SELECT id, written, ?, ? FROM machines WHERE id = ?";
        self.run(sql, params![now().timestamp_millis(), to_json(letter)?, machine]).map(drop)
    }

    /// The first letter after that number: its own number, that of the letter before it or else 0, and itself.
    pub fn next_letter<T: DeserializeOwned>(&self, machine: &str, after: i64) -> Result<Option<(i64, i64, T)>> {
        let sql =
            "SELECT number, (SELECT ifnull(max(number), 0) FROM letters WHERE machine_id = ?1 AND number <= ?2), body
                   FROM letters WHERE machine_id = ?1 AND number > ?2 ORDER BY number LIMIT 1";
        Ok(self.rows(sql, params![machine, after], |row| Ok((row.get(0)?, row.get(1)?, from_json(row, 2)?)))?.pop())
    }

    pub fn letters_to(&self, machine: &str) -> Result<u32> {
        Ok(self.value("SELECT count(*) FROM letters WHERE machine_id = ?", [machine])?.unwrap_or(0))
    }

    /// Each with its number, oldest first.
    pub fn all_letters_to<T: DeserializeOwned>(&self, machine: &str) -> Result<Vec<(i64, T)>> {
        let sql = "SELECT number, body FROM letters WHERE machine_id = ? ORDER BY number";
        self.rows(sql, [machine], |row| Ok((row.get(0)?, from_json(row, 1)?)))
    }

    pub fn rewrite_letter(&self, machine: &str, number: i64, letter: &impl Serialize) -> Result<()> {
        let sql = "UPDATE letters SET body = ? WHERE machine_id = ? AND number = ?";
        self.run(sql, params![to_json(letter)?, machine, number]).map(drop)
    }

    pub fn remove_letter(&self, machine: &str, number: i64) -> Result<()> {
        self.run("DELETE FROM letters WHERE machine_id = ? AND number = ?", params![machine, number]).map(drop)
    }

    /// The machine has all up to that number.
    pub fn letters_arrived(&self, machine: &str, number: i64) -> Result<()> {
        self.run("DELETE FROM letters WHERE machine_id = ? AND number <= ?", params![machine, number])?;
        let sql = "UPDATE machines SET written = ?1 WHERE id = ?2 AND written < ?1";
        self.run(sql, params![number.min(i64::MAX / 2), machine]).map(drop)
    }

    pub fn last_letter_from(&self, machine: &str) -> Result<i64> {
        Ok(self.value("SELECT taken FROM machines WHERE id = ?", [machine])?.unwrap_or(0))
    }

    /// False if that letter was taken before, or the machine is no longer known.
    pub fn take_letter(&self, machine: &str, number: i64) -> Result<bool> {
        Ok(self.run("UPDATE machines SET taken = ?1 WHERE id = ?2 AND taken < ?1", params![number, machine])? == 1)
    }
}
