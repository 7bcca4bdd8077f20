use super::verb::{About, Caller, Note, Verb};
use crate::bridge::{Bridge, sessions};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// End a session's agent.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Kill {
    pub session: String,
}

impl Verb for Kill {
    type Output = Note;
    const NAME: &'static str = "kill";

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        sessions::kill(bridge, &bridge.session(&self.session)?).await.map(Note::from)
    }
}
