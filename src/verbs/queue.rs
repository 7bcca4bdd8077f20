use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, views::ReplyView},
    model::{Manner, ReplyState},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The prompts that wait for a session's turn to finish.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Queue {
    pub session: String,
}

impl Verb for Queue {
    type Output = Vec<ReplyView>;
    const NAME: &'static str = "queue";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let session = bridge.session(&self.session)?;
        let mut queued = bridge.store.read(|db| db.open_replies_of(&session.id))?;
        queued.retain(|reply| reply.manner == Manner::AfterTurn && reply.state == ReplyState::Queued);
        Ok(queued.iter().map(ReplyView::from).collect())
    }
}
