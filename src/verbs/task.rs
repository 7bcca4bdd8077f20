use super::{
    session::SessionDetails,
    verb::{About, Caller, TokenScope, Verb},
};
use crate::{
    bridge::{Bridge, sessions::Start},
    tasks,
};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Run Claude Code in the background, with no terminal.
#[derive(Serialize, Deserialize)]
pub struct Task {
    pub start: Start,
    pub prompt: String,
}

impl Verb for Task {
    type Output = SessionDetails;
    const NAME: &'static str = "task";
    const SCOPE: TokenScope = TokenScope::Steer;

    fn scope(&self) -> TokenScope {
        if self.start.sets_powers() { TokenScope::Full } else { Self::SCOPE }
    }

    fn about(&mut self) -> About<'_> {
        About::Named(&mut self.start.project)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        SessionDetails::of(bridge, &tasks::start(bridge, self.start, caller.says(self.prompt)).await?.id)
    }
}
