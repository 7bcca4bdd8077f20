//! Keeps an agent from answering for its owner.

use super::Bridge;
use crate::terminal::process;
use anyhow::{Context, Result, bail};

impl Bridge {
    /// Fails if the caller descends from the process of a session, live or ended.
    pub fn refuse_agents(&self, caller: Option<i32>) -> Result<()> {
        let caller = caller.and_then(process::identify).context("refused: cannot tell which process is calling")?;
        for ancestor in process::lineage(caller.pid) {
            if let Some(session) = self.store.read(|db| db.session_of_process(ancestor.process))? {
                tracing::warn!("refused a command from inside the agent session {}", session.name);
                bail!(
                    "refused: this runs inside the agent session {}, and an agent may not answer for you. Use your own terminal",
                    session.name
                );
            }
        }
        Ok(())
    }
}
