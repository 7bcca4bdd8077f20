use super::verb::{About, Caller, Verb};
use crate::{
    bridge::{Bridge, sessions, sessions::Finished},
    config,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::Duration;

/// Run a shell command in a session's folder. It is off unless the config turns it on.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Run {
    pub session: String,
    pub command: String,
    /// Without this, nothing is run.
    #[serde(default)]
    pub confirmed: bool,
}

impl Verb for Run {
    type Output = Finished;
    const NAME: &'static str = "run";
    const NEEDS_CODE: bool = true;
    const PATIENCE: Duration = Duration::from_secs(config::Run::LONGEST + 20);
    const AFAR: Duration = Self::PATIENCE;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let by = self.confirmed.then(|| caller.actor());
        sessions::run_command(bridge, &bridge.session(&self.session)?, &self.command, by).await
    }
}
