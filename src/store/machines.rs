use super::{Db, Topic, from_json, to_json};
use crate::model::{Machine, now};
use anyhow::Result;
use rusqlite::params;

impl Db<'_> {
    /// Does nothing if its id is known.
    pub fn add_machine(&self, machine: &Machine) -> Result<()> {
        let sql = "INSERT OR IGNORE INTO machines (id, name, body) VALUES (?, ?, ?)";
        if self.run(sql, [&machine.id, &machine.name, &to_json(machine)?])? > 0 {
            self.touch(Topic::Machines);
        }
        Ok(())
    }

    pub fn save_machine(&self, machine: &Machine) -> Result<()> {
        let sql = "UPDATE machines SET name = ?, body = ? WHERE id = ?";
        self.run(sql, [&machine.name, &to_json(machine)?, &machine.id]).map(drop)
    }

    pub fn remove_machine(&self, id: &str) -> Result<()> {
        self.touch(Topic::Machines);
        self.run("DELETE FROM machines WHERE id = ?", [id]).map(drop)
    }

    pub fn machine(&self, id: &str) -> Result<Option<Machine>> {
        self.body("SELECT body FROM machines WHERE id = ?", [id])
    }

    pub fn machine_called(&self, name: &str) -> Result<Option<Machine>> {
        self.body("SELECT body FROM machines WHERE name = lower(?)", [name])
    }

    pub fn machines(&self) -> Result<Vec<Machine>> {
        self.bodies("SELECT body FROM machines ORDER BY name", [])
    }

    pub fn note_forward(&self, channel: &str, message: &str, machine: &str, session: Option<&str>) -> Result<()> {
        let values = params![channel, message, machine, session, now().timestamp_millis()];
        self.run("INSERT OR REPLACE INTO forwards VALUES (?, ?, ?, ?, ?)", values).map(drop)
    }

    pub fn forget_forward(&self, channel: &str, message: &str) -> Result<()> {
        self.run("DELETE FROM forwards WHERE channel = ? AND message_id = ?", [channel, message]).map(drop)
    }

    /// The member that a chat message went to, and the session there if the hub chose that.
    pub fn forwarded_to(&self, channel: &str, message: &str) -> Result<Option<(Machine, Option<String>)>> {
        let sql =
            "SELECT body, session FROM forwards JOIN machines ON id = machine_id WHERE channel = ? AND message_id = ?";
        Ok(self.rows(sql, [channel, message], |row| Ok((from_json(row, 0)?, row.get(1)?)))?.pop())
    }
}
