use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::bridge::{Bridge, replies, views::ReplyView};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Take back a reply that is still queued.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Withdraw {
    pub id: String,
}

impl Verb for Withdraw {
    type Output = ReplyView;
    const NAME: &'static str = "withdraw";
    const SCOPE: TokenScope = TokenScope::Steer;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Named(&mut self.id)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        Ok(ReplyView::from(&bridge.work(|work| replies::withdraw(work, &self.id))?))
    }
}
