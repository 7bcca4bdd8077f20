use super::{
    queue::Queue,
    verb::{About, Caller, HubMay, TokenScope, Verb},
};
use crate::bridge::{Bridge, replies, views::ReplyView};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Drop the prompts that wait for a session's turn to finish. Gives those that were dropped.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Unqueue {
    pub session: String,
}

impl Verb for Unqueue {
    type Output = Vec<ReplyView>;
    const NAME: &'static str = "unqueue";
    const SCOPE: TokenScope = TokenScope::Steer;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let queued = Queue { session: self.session.clone() }.here(bridge, caller).await?;
        bridge.work(|work| replies::clear_queue(work, &work.session_called(&self.session)?))?;
        Ok(queued)
    }
}
