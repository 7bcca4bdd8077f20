use super::verb::{About, Caller, TokenScope, Verb};
use crate::bridge::{Bridge, sessions, sessions::Listing};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A folder in a session's project.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct List {
    pub session: String,
    /// From the project's root.
    #[serde(default)]
    pub path: String,
}

impl Verb for List {
    type Output = Listing;
    const NAME: &'static str = "list";
    const SCOPE: TokenScope = TokenScope::Read;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        sessions::list_folder(bridge, &bridge.session(&self.session)?, &self.path).await
    }
}
