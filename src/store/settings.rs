//! Small values that are set while running, such as a mute or a stream's cursor.

use super::{Db, to_json};
use anyhow::Result;
use serde::{Serialize, de::DeserializeOwned};

impl Db<'_> {
    pub fn setting<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        self.body("SELECT body FROM settings WHERE key = ?", [key])
    }

    pub fn set_setting(&self, key: &str, value: &impl Serialize) -> Result<()> {
        self.run("INSERT OR REPLACE INTO settings VALUES (?, ?)", [key, &to_json(value)?]).map(drop)
    }

    /// Tells this database's ids from those of another machine, or of a database that was started afresh.
    pub fn instance(&self) -> Result<String> {
        Ok(self.setting("instance")?.unwrap_or_default())
    }

    pub fn clear_setting(&self, key: &str) -> Result<()> {
        self.run("DELETE FROM settings WHERE key = ?", [key]).map(drop)
    }
}
