use super::{Db, Topic, to_json};
use crate::model::Schedule;
use anyhow::Result;

impl Db<'_> {
    pub fn schedules(&self) -> Result<Vec<Schedule>> {
        self.bodies("SELECT body FROM schedules ORDER BY id", [])
    }

    pub fn schedule(&self, id: &str) -> Result<Option<Schedule>> {
        self.body("SELECT body FROM schedules WHERE id = ?", [id])
    }

    pub fn save_schedule(&self, schedule: &Schedule) -> Result<()> {
        self.touch(Topic::Schedules);
        self.run("INSERT OR REPLACE INTO schedules VALUES (?, ?)", [&schedule.id, &to_json(schedule)?]).map(drop)
    }

    pub fn remove_schedule(&self, id: &str) -> Result<()> {
        self.run("DELETE FROM schedules WHERE id = ?", [id]).map(drop)
    }
}
