//! Prompts that are sent later: once, or on a cron line.

mod fire;
mod limits;
mod list;
pub mod when;

pub use fire::run_now;
pub use list::{ScheduleView, add, check, find, follow_rename};

use crate::{
    bridge::{Bridge, survive},
    model::{Schedule, now},
    store::Topic,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};

/// A timer stands still while the machine sleeps, and knows nothing of a clock that is set. So the clock is read.
const LOOK_EVERY: Duration = Duration::from_secs(10);

pub async fn run(bridge: Arc<Bridge>) {
    tokio::join!(keep_time(&bridge), limits::offer_to_continue(&bridge));
}

pub fn config_has_changed(bridge: &Bridge) {
    bridge.store.wake(Topic::Schedules);
}

async fn keep_time(bridge: &Bridge) {
    let mut watch = bridge.store.watch(Topic::Schedules);
    loop {
        match fire_what_is_due(bridge).await {
            Ok(Some(rest)) => drop(tokio::time::timeout(rest.min(LOOK_EVERY), watch.changed()).await),
            Ok(None) => watch.changed().await,
            Err(error) => survive(Err(error)).await,
        }
    }
}

/// Gives the time until the next one.
async fn fire_what_is_due(bridge: &Bridge) -> Result<Option<Duration>> {
    let due_at = |one: &Schedule| one.next.filter(|_| !one.is_paused);
    for schedule in list::up_to_date(bridge)? {
        if due_at(&schedule).is_some_and(|due| due <= now()) {
            fire::on_time(bridge, schedule).await?;
        }
    }
    let next = bridge.store.read(|db| db.schedules())?.iter().filter_map(due_at).min();
    Ok(next.map(|next| (next - now()).to_std().unwrap_or_default()))
}
