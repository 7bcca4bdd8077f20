use super::verb::{Caller, TokenScope, Verb};
use crate::{
    assistant::{routing, routing::Fit},
    bridge::Bridge,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The sessions that fit a task, best first. None means a new one. Nothing is sent.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Route {
    pub task: String,
}

impl Verb for Route {
    type Output = Vec<Fit>;
    const NAME: &'static str = "route";
    const SCOPE: TokenScope = TokenScope::Read;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        routing::route(bridge, &self.task).await
    }
}
