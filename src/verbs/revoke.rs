use super::verb::{About, Caller, HubMay, Revoked, Verb};
use crate::{bridge::Bridge, config::say, model::Refusal};
use anyhow::{Result, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Take a remembered answer back.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Revoke {
    pub id: String,
}

impl Verb for Revoke {
    type Output = Revoked;
    const NAME: &'static str = "revoke";
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Named(&mut self.id)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let was_held = bridge.work(|work| work.db.revoke_grant(&self.id))?;
        ensure!(was_held, Refusal::Unknown(say!(bridge.config(), "no_such_grant", id = self.id)));
        Ok(Revoked { id: self.id })
    }
}
