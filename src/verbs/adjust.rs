use super::verb::{About, Caller, Verb};
use crate::{
    bridge::{Bridge, desk, desk::Choice, sessions},
    model::Setting,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Change the model, effort or mode of this session only.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Adjust {
    pub session: String,
    pub setting: Setting,
    pub value: String,
    /// Needed for a mode that stops the agent from asking.
    #[serde(default)]
    pub confirmed: bool,
}

impl Verb for Adjust {
    type Output = Choice;
    const NAME: &'static str = "adjust";

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let (session, value) = (bridge.session(&self.session)?, self.value.trim());
        sessions::ensure_confirmed(
            &bridge.config(),
            Some(value).filter(|_| self.setting == Setting::Mode),
            self.confirmed,
        )?;
        desk::change_setting(bridge, &session, self.setting, value).await
    }
}
