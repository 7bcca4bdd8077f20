use super::verb::{About, Caller, HubMay, Note, TokenScope, Verb};
use crate::bridge::{Bridge, desk};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Interrupt a session's turn.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Stop {
    pub session: String,
}

impl Verb for Stop {
    type Output = Note;
    const NAME: &'static str = "stop";
    const SCOPE: TokenScope = TokenScope::Steer;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        desk::interrupt(bridge, &bridge.session(&self.session)?, caller.actor()).await.map(Note::from)
    }
}
