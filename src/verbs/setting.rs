use super::verb::{About, Caller, HubMay, Verb};
use crate::{
    bridge::{Bridge, desk, desk::Choice},
    model,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A session's model, effort or mode, and what it can be set to.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Setting {
    pub session: String,
    pub setting: model::Setting,
}

impl Verb for Setting {
    type Output = Choice;
    const NAME: &'static str = "setting";
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        desk::read_setting(bridge, &bridge.session(&self.session)?, self.setting).await
    }
}
