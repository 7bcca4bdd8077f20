use super::verb::{Access, Caller, TokenScope, Verb};
use crate::{bridge::Bridge, store::Topic};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::{sync::Arc, time::Duration};

/// Returns when there is a newer event, or after a minute.
#[derive(Serialize, Deserialize)]
pub struct AwaitEvent {
    pub after: i64,
    /// For a live view, which also shows what is no event, such as a summary. With this, any change ends the wait, and
    /// the result is what to pass here next.
    #[serde(default)]
    pub seen: Option<u64>,
}

const LONGEST: Duration = Duration::from_secs(60);
const SHOWN: [Topic; 6] =
    [Topic::Events, Topic::Requests, Topic::Replies, Topic::Outbox, Topic::Machines, Topic::Notes];

impl Verb for AwaitEvent {
    type Output = Option<u64>;
    const NAME: &'static str = "await_event";
    const SCOPE: TokenScope = TokenScope::Read;
    const ACCESS: Access = Access::Anyone;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let store = &bridge.store;
        let (mut events, any, mut links) = (store.watch(Topic::Events), store.watch_any(SHOWN), bridge.links.watch());
        if store.read(|db| db.last_event_id())? <= self.after {
            match self.seen {
                None => events.changed_within(LONGEST).await,
                Some(seen) if seen == store.changes(&SHOWN) => tokio::select! {
                    _ = tokio::time::timeout(LONGEST, any) => {}
                    _ = links.changed() => {}
                },
                Some(_) => {}
            }
        }
        Ok(self.seen.map(|_| store.changes(&SHOWN)))
    }
}
