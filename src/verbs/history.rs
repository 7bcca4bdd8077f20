use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, sessions, sessions::RECENT_BYTES},
    model::Entry,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A session's recent conversation, oldest first.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct History {
    pub session: String,
    /// An entry's `offset`, for the entries before it.
    #[serde(default)]
    pub before: Option<u64>,
    /// About how many. Without this and `before`, all in the transcript's last 2 MiB.
    #[serde(default)]
    pub limit: Option<u32>,
}

impl Verb for History {
    type Output = Vec<Entry>;
    const NAME: &'static str = "history";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let session = bridge.session(&self.session)?;
        match (self.before, self.limit) {
            (None, None) => sessions::history(bridge, &session, RECENT_BYTES).await,
            (before, limit) => sessions::stretch(bridge, &session, before, limit.unwrap_or(100) as usize).await,
        }
    }
}
