use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, desk},
    model::Snapshot,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A session's tmux pane now.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Screen {
    pub session: String,
}

impl Verb for Screen {
    type Output = Snapshot;
    const NAME: &'static str = "screen";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        desk::screen(bridge, &bridge.session(&self.session)?).await
    }
}
