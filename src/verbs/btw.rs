use super::verb::{About, Caller, HubMay, Note, Verb};
use crate::bridge::{Bridge, desk};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::Duration;

/// Ask a side question, which stays out of the conversation.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Btw {
    pub session: String,
    pub question: String,
}

impl Verb for Btw {
    type Output = Note;
    const NAME: &'static str = "btw";
    const NEEDS: HubMay = HubMay::Answer;
    const AFAR: Duration = Duration::from_secs(110);

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        desk::ask_aside(bridge, &bridge.session(&self.session)?, &self.question).await.map(Note::from)
    }
}
