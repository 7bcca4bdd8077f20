use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    assistant::{routing, routing::Fit},
    bridge::Bridge,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Sessions about the same thing, best first.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Related {
    pub session: String,
}

impl Verb for Related {
    type Output = Vec<Fit>;
    const NAME: &'static str = "related";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        routing::related(bridge, &bridge.session(&self.session)?).await
    }
}
