use super::{
    new::prompt_first,
    session::SessionDetails,
    verb::{About, Caller, TokenScope, Verb},
};
use crate::bridge::{Bridge, sessions};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Start a session that has ended again, or a past conversation by its id.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Resume {
    pub session: String,
    pub prompt: Option<String>,
}

impl Verb for Resume {
    type Output = SessionDetails;
    const NAME: &'static str = "resume";
    const SCOPE: TokenScope = TokenScope::Steer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let session = sessions::resume(bridge, &sessions::known_or_past(bridge, &self.session).await?).await?;
        prompt_first(bridge, &session, caller.says(self.prompt.unwrap_or_default()))
    }
}
