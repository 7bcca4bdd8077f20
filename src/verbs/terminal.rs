use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::bridge::{Bridge, desk};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A session's tmux pane now, in colour.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Terminal {
    pub session: String,
}

impl Verb for Terminal {
    type Output = desk::Painted;
    const NAME: &'static str = "terminal";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        desk::painted(bridge, &bridge.session(&self.session)?).await
    }
}
