//! Background tasks, search, usage and the assistant. They build on the bridge, which knows nothing of them, and
//! no card or decision waits for any of them.

mod digest;
mod drafts;
pub mod notes;
pub mod routing;
pub mod search;
pub mod tasks;
pub mod usage;

pub use drafts::assist;

use crate::bridge::Bridge;
use std::sync::Arc;

pub fn spawn_workers(bridge: &Arc<Bridge>, workers: &mut tokio::task::JoinSet<()>) {
    workers.spawn(tasks::run(bridge.clone()));
    workers.spawn(digest::follow(bridge.clone()));
}
