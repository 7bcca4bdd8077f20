use super::verb::{About, Caller, TokenScope, Verb};
use crate::bridge::{Bridge, sessions};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A session's whole conversation, as Markdown.
#[derive(Serialize, Deserialize)]
pub struct Export {
    pub session: String,
}

impl Verb for Export {
    type Output = String;
    const NAME: &'static str = "export";
    const SCOPE: TokenScope = TokenScope::Read;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        sessions::export(bridge, &bridge.session(&self.session)?).await
    }
}
