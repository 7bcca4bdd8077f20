use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, views::ReplyView},
    model::Refusal,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How a reply stands.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Reply {
    pub id: String,
}

impl Verb for Reply {
    type Output = ReplyView;
    const NAME: &'static str = "reply";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Named(&mut self.id)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let reply = bridge.store.read(|db| db.reply(&self.id))?;
        Ok(ReplyView::from(&reply.ok_or(Refusal::Unknown("there is no such reply".into()))?))
    }
}
