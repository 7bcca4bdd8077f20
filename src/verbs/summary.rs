use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{assistant, assistant::notes, bridge::Bridge};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The assistant's summary of a session.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Summary {
    pub session: String,
}

impl Verb for Summary {
    type Output = assistant::Summary;
    const NAME: &'static str = "summary";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        Ok(notes::current(bridge, &bridge.session(&self.session)?).await?.summary)
    }
}
