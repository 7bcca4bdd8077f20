use super::verb::{About, Caller, Note, Verb};
use crate::{
    bridge::{Bridge, sessions},
    config::say,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Replace a text file in a session's project. It is off unless the config turns `run` on.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Save {
    pub session: String,
    pub path: String,
    /// The file keeps its own line endings.
    pub text: String,
    /// Of the file as it was read. If it has changed since, nothing is written.
    pub digest: String,
}

impl Verb for Save {
    type Output = Note;
    const NAME: &'static str = "save";
    const NEEDS_CODE: bool = true;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let session = bridge.session(&self.session)?;
        sessions::save_file(bridge, &session, &self.path, &self.text, &self.digest, caller.actor()).await?;
        Ok(say!(bridge.config(), "edit_saved", path = self.path).into())
    }
}
