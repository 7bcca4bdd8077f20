//! Ending the sessions whose agent died without a word.

use super::life;
use crate::{
    bridge::{Bridge, survive},
    model::{Session, since},
    store::Topic,
    terminal::process,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};
use tokio::time::sleep;

const REAP_EVERY: Duration = Duration::from_secs(5);
/// For a session whose process is unknown, or a task between turns.
const SILENT_FOR: Duration = Duration::from_secs(24 * 3600);

fn is_dead(session: &Session) -> bool {
    match session.origin.process {
        // Its runner reports the end of a task's process.
        Some(agent) => !session.task && !process::is_alive(agent),
        None => since(session.seen_at) > SILENT_FOR,
    }
}

pub async fn keep_reaping(bridge: Arc<Bridge>) {
    let mut events = bridge.store.watch(Topic::Events);
    loop {
        match reap(&bridge) {
            Ok(0) => events.changed().await,
            Ok(_) => sleep(REAP_EVERY).await,
            Err(error) => survive(Err(error)).await,
        }
    }
}

/// Returns how many sessions are left.
pub fn reap(bridge: &Bridge) -> Result<usize> {
    let (dead, live): (Vec<_>, Vec<_>) = bridge.store.read(|db| db.live_sessions())?.into_iter().partition(is_dead);
    for mut session in dead {
        bridge.work(|work| life::end(work, &mut session))?;
    }
    Ok(live.len())
}
