use super::{
    reply::Reply,
    verb::{About, Caller, HubMay, TokenScope, Verb},
};
use crate::bridge::{Bridge, replies, views::ReplyView};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Have a queued prompt go in without waiting for a turn to finish.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SendNow {
    pub id: String,
}

impl Verb for SendNow {
    type Output = ReplyView;
    const NAME: &'static str = "send_now";
    const SCOPE: TokenScope = TokenScope::Steer;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Named(&mut self.id)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        bridge.work(|work| replies::send_now(work, &self.id))?;
        Reply { id: self.id }.here(bridge, caller).await
    }
}
