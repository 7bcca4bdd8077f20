use super::Db;
use anyhow::Result;

impl Db<'_> {
    pub fn thread_of(&self, channel: &str, session: &str) -> Result<Option<String>> {
        self.value("SELECT thread FROM threads WHERE channel = ? AND session_id = ?", [channel, session])
    }

    pub fn session_of_thread(&self, channel: &str, thread: &str) -> Result<Option<String>> {
        self.value("SELECT session_id FROM threads WHERE channel = ? AND thread = ?", [channel, thread])
    }

    pub fn save_thread(&self, channel: &str, session: &str, thread: &str) -> Result<()> {
        self.run("INSERT OR REPLACE INTO threads VALUES (?, ?, ?)", [channel, session, thread]).map(drop)
    }

    pub fn forget_thread(&self, channel: &str, thread: &str) -> Result<()> {
        self.run("DELETE FROM threads WHERE channel = ? AND thread = ?", [channel, thread]).map(drop)
    }
}
