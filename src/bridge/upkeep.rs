//! Pruning old history, and checking the database.

use super::{Bridge, RETRY, health::Soundness, replies, survive};
use crate::{model::now, store};
use anyhow::{Result, anyhow};
use std::{path::Path, sync::Arc, time::Duration};
use tokio::{
    task::spawn_blocking,
    time::{Instant, sleep, timeout},
};

const PRUNE_EVERY: Duration = Duration::from_secs(3600);
/// Lets hooks and presses in.
const BETWEEN_STEPS: Duration = Duration::from_millis(20);
const LOG_TRIES: usize = 240;
/// A check that takes no longer than this is made afresh whenever it is asked for.
const QUICK: Duration = Duration::from_millis(50);
pub(super) async fn keep_up(bridge: Arc<Bridge>) {
    tokio::join!(keep_pruning(&bridge,), watch_storage(&bridge,));
}

async fn keep_pruning(bridge: &Bridge) {
    // The last run may have ended between deleting and scrubbing.
    let mut scrub_owed = true;
    loop {
        survive(prune(bridge, &mut scrub_owed).await).await;
        sleep(PRUNE_EVERY).await;
    }
}

async fn prune(bridge: &Bridge, scrub_owed: &mut bool) -> Result<()> {
    replies::prune_files(bridge);
    let began = now();
    let cutoff = began - bridge.config().keep.0;
    while bridge.store.write(|db| db.prune(cutoff, began))? {
        *scrub_owed = true;
        sleep(BETWEEN_STEPS).await;
    }
    if *scrub_owed {
        let mut is_first = true;
        while bridge.store.write(|db| db.merge_search_index(std::mem::take(&mut is_first)))? {
            sleep(BETWEEN_STEPS).await;
        }
    }
    while bridge.store.write(|db| db.shrink())? {
        sleep(BETWEEN_STEPS).await;
    }
    *scrub_owed = false;
    // A reader holds the log for a moment, as a rule. If one stays, the next round empties it.
    for _ in 0..LOG_TRIES {
        if bridge.store.empty_log()? {
            break;
        }
        sleep(Duration::from_millis(250)).await;
    }
    Ok(())
}

/// Whether what arrives can be stored. Why not goes to [`super::Health`].
pub async fn check_storage(bridge: &Bridge) -> bool {
    let mut soundness = bridge.health.soundness.lock().await;
    let (path, known) = (bridge.paths.database(), soundness.clone().filter(|known| Instant::now() < known.until));
    let checked = spawn_blocking(move || {
        let found = known.map_or_else(|| examine(&path), Ok)?;
        let writing = match &found.damage {
            Some(damage) => Err(anyhow!("the database {} {} ({damage})", path.display(), store::CORRUPT)),
            None => store::try_writing(&path),
        };
        anyhow::Ok((found, writing))
    });
    let result = checked.await.map_err(anyhow::Error::new).flatten().and_then(|(found, writing)| {
        *soundness = Some(found);
        writing
    });
    match &result {
        Ok(()) => ["storage", "database"].into_iter().for_each(|part| bridge.health.fine(part)),
        Err(error) => bridge.health.trouble("storage", format!("{error:#}")),
    }
    result.is_ok()
}

/// So that `status` and `doctor` know of trouble, and of its end, though nobody asks `/readyz`.
async fn watch_storage(bridge: &Bridge) {
    loop {
        let is_fine = check_storage(bridge).await;
        sleep(RETRY).await;
        if is_fine {
            let _ = timeout(PRUNE_EVERY, bridge.health.doubt.notified()).await;
        }
    }
}

/// A large file takes long to read, so what was found in it holds for a hundred times as long.
fn examine(path: &Path) -> Result<Soundness> {
    let start = Instant::now();
    let damage = store::damage(path)?;
    let took = Some(start.elapsed()).filter(|took| *took > QUICK).unwrap_or_default();
    Ok(Soundness { damage, until: start + took * 100 })
}
