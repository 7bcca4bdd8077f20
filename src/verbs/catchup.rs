use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, Work, sessions, sessions::News},
    model::Machine,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// What each session has done since its owner last acted on it.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Catchup {
    /// Without it, every session that has news.
    pub session: Option<String>,
}

impl Verb for Catchup {
    type Output = Vec<News>;
    const NAME: &'static str = "catchup";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Answer;

    fn merge(_: &Work, parts: Vec<Self::Output>, _: &[Machine]) -> Result<Self::Output> {
        let mut all: Self::Output = parts.into_iter().flatten().collect();
        all.sort_by_key(|one| (one.waiting.is_empty(), one.since));
        Ok(all)
    }

    fn about(&mut self) -> About<'_> {
        self.session.as_mut().map_or(About::Fleet, About::Session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        if let Some(name) = &self.session {
            return Ok(vec![sessions::news(bridge, &bridge.session(name)?).await?]);
        }
        let mut all = Vec::new();
        for session in bridge.store.read(|db| db.live_sessions())?.iter().filter(|one| !one.nested) {
            all.extend(Some(sessions::news(bridge, session).await?).filter(|news| !news.is_empty()));
        }
        bridge.look(|work| Self::merge(work, vec![all], &[]))
    }
}
