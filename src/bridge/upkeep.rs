//! Reaping sessions whose agent died without a word, and pruning old history.

use super::{Bridge, survive};
use crate::{
    model::{Session, now, since},
    store::Topic,
    terminal::process,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};
use tokio::time::{Instant, sleep};

const REAP_EVERY: Duration = Duration::from_secs(5);
const PRUNE_EVERY: Duration = Duration::from_secs(3600);
/// For a session whose process is unknown, or a task between turns.
const SILENT_FOR: Duration = Duration::from_secs(24 * 3600);

fn is_dead(session: &Session) -> bool {
    match session.origin.process {
        // Its runner reports the end of a task's process.
        Some(agent) => !session.task && !process::is_alive(agent),
        None => since(session.seen_at) > SILENT_FOR,
    }
}

impl Bridge {
    pub(super) async fn keep_up(self: Arc<Self>) {
        let mut events = self.store.watch(Topic::Events);
        let mut prune_at = Instant::now();
        loop {
            if Instant::now() >= prune_at {
                prune_at = Instant::now() + PRUNE_EVERY;
                survive(self.prune().await).await;
            }
            match self.reap() {
                Ok(0) => events.changed_within(PRUNE_EVERY).await,
                Ok(_) => sleep(REAP_EVERY).await,
                Err(error) => survive(Err(error)).await,
            }
        }
    }

    /// Returns how many sessions are left.
    pub fn reap(&self) -> Result<usize> {
        let (dead, live): (Vec<_>, Vec<_>) = self.store.read(|db| db.live_sessions())?.into_iter().partition(is_dead);
        for mut session in dead {
            self.work(|work| work.end_session(&mut session))?;
        }
        Ok(live.len())
    }

    async fn prune(&self) -> Result<()> {
        self.prune_files();
        let cutoff = now() - self.config().keep.0;
        while self.store.write(|db| db.prune(cutoff))? {
            sleep(Duration::from_millis(20)).await;
        }
        Ok(())
    }
}
