use super::verb::{About, Caller, TokenScope, Verb};
use super::{new::prompt_first, session::SessionDetails};
use crate::bridge::{Bridge, sessions};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Start a second session on a copy of the conversation.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Fork {
    pub session: String,
    pub prompt: Option<String>,
}

impl Verb for Fork {
    type Output = SessionDetails;
    const NAME: &'static str = "fork";
    const SCOPE: TokenScope = TokenScope::Steer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let copy = sessions::fork(bridge, &sessions::known_or_past(bridge, &self.session).await?).await?;
        prompt_first(bridge, &copy, caller.says(self.prompt.unwrap_or_default()))
    }
}
