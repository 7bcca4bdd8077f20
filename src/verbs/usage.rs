use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, Work},
    model::Machine,
    usage,
    usage::Report,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Tokens by day and by session.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Usage {
    /// 7 unless given.
    #[serde(default = "a_week")]
    pub days: u32,
}

impl Verb for Usage {
    type Output = Report;
    const NAME: &'static str = "usage";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Fleet
    }

    fn merge(_: &Work, parts: Vec<Self::Output>, _: &[Machine]) -> Result<Self::Output> {
        Ok(usage::sum(parts))
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        usage::report(bridge, self.days).await
    }
}

fn a_week() -> u32 {
    7
}
