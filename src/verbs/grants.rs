use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, Work},
    model::{self, Machine, Time},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The remembered answers that hailer holds.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Grants;

impl Verb for Grants {
    type Output = Vec<Grant>;
    const NAME: &'static str = "grants";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Fleet
    }

    fn merge(_: &Work, parts: Vec<Self::Output>, _: &[Machine]) -> Result<Self::Output> {
        Ok(parts.into_iter().flatten().collect())
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        Ok(bridge.store.read(|db| db.grants())?.into_iter().map(Grant::from).collect())
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Grant {
    pub id: String,
    pub rule: String,
    pub project: String,
    pub session_id: Option<String>,
    pub lasts: Lasts,
    pub by: String,
    pub at: Time,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Lasts {
    Session,
    Always,
}

impl From<model::Grant> for Grant {
    fn from(model::Grant { id, scope, project, session, by, at }: model::Grant) -> Self {
        let lasts = if session.is_some() { Lasts::Session } else { Lasts::Always };
        Self {
            id,
            rule: scope.to_string(),
            project: project.to_string_lossy().into(),
            session_id: session,
            lasts,
            by,
            at,
        }
    }
}
