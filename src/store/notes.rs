use super::{Db, Topic, to_json};
use anyhow::Result;
use serde::{Serialize, de::DeserializeOwned};

impl Db<'_> {
    pub fn note<T: DeserializeOwned>(&self, session: &str) -> Result<Option<T>> {
        self.body("SELECT body FROM notes WHERE session_id = ?", [session])
    }

    pub fn save_note(&self, session: &str, note: &impl Serialize) -> Result<()> {
        self.touch(Topic::Notes);
        self.run("INSERT OR REPLACE INTO notes VALUES (?, ?)", [session, &to_json(note)?]).map(drop)
    }
}
