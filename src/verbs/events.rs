use super::verb::{Caller, TokenScope, Verb};
use crate::{bridge::Bridge, model::Event, store::EventFilter};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Events, oldest first. Without `after`, the newest.
#[derive(Serialize, Deserialize)]
pub struct Events {
    pub after: Option<i64>,
    pub types: Vec<String>,
    pub session: Option<String>,
    pub limit: u32,
}

impl Verb for Events {
    type Output = Vec<Event>;
    const NAME: &'static str = "events";
    const SCOPE: TokenScope = TokenScope::Read;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let Self { after, types, session, limit } = self;
        bridge.store.read(|db| db.events(&EventFilter { after, types, session, limit, ..EventFilter::default() }))
    }
}

pub fn usual_limit() -> u32 {
    100
}
