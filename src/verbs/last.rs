use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, sessions, sessions::RECENT_BYTES},
    config::say,
    model::{Entry, Speaker},
};
use anyhow::{Context, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The agent's last message.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Last {
    pub session: String,
}

impl Verb for Last {
    type Output = Entry;
    const NAME: &'static str = "last";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let session = bridge.session(&self.session)?;
        let entries = sessions::history(bridge, &session, RECENT_BYTES).await?;
        let said = entries.into_iter().rfind(|entry| entry.speaker == Speaker::Assistant);
        said.with_context(|| say!(bridge.config(), "nothing_said", name = session.name))
    }
}
