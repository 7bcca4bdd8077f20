use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, views::ReplyView},
    model::ReplyState,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The replies that are still on their way to a session, and the last one if it did not arrive.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Unsent {
    pub session: String,
}

impl Verb for Unsent {
    type Output = Vec<ReplyView>;
    const NAME: &'static str = "unsent";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let id = bridge.session(&self.session)?.id;
        bridge.store.read(|db| {
            let last = db.last_reply_of(&id)?;
            let lost = last.filter(|reply| matches!(reply.state, ReplyState::Failed | ReplyState::Unconfirmed));
            Ok(db.open_replies_of(&id)?.iter().chain(&lost).map(ReplyView::from).collect())
        })
    }
}
