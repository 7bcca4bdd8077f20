use super::verb::{About, Caller, TokenScope, Verb};
use crate::{
    bridge::{Bridge, sessions},
    terminal::git::Changes,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The uncommitted changes in a session's project.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Diff {
    pub session: String,
}

impl Verb for Diff {
    type Output = Changes;
    const NAME: &'static str = "diff";
    const SCOPE: TokenScope = TokenScope::Read;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        sessions::changes(bridge, &bridge.session(&self.session)?).await
    }
}
