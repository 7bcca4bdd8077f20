//! The link between a hub and its members, over NATS JetStream. `bridge/machines/` says what travels, and what it causes.

pub mod broker;
mod calls;
pub mod code;
pub mod connect;
mod greeting;
mod hub;
pub mod join;
mod loads;
mod mail;
mod mailbox;
mod member;
mod names;
mod pace;
mod peer;
mod seal;
mod twins;
mod version;

use crate::{bridge::Bridge, net::Backoff};
use std::{sync::Arc, time::Duration};

/// The name under which `status` and `doctor` show trouble with the broker.
const PART: &str = "fleet";

/// For as long as the config has a `[fleet]`.
pub async fn run(bridge: Arc<Bridge>) {
    match bridge.config().fleet.clone() {
        Some(section) if section.is_member() => member::run(&bridge, &section).await,
        Some(section) => hub::run(&bridge, &section).await,
        None => std::future::pending().await,
    }
}

/// Someone may be waiting for the link to come back, so it never rests for long.
async fn rest(backoff: &mut Backoff) {
    tokio::time::sleep(backoff.next_delay().min(Duration::from_secs(2))).await;
}
