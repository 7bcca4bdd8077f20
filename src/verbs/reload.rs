use super::{
    status::{Service, Status},
    verb::{Access, Caller, Verb},
};
use crate::bridge::Bridge;
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Put the saved settings in force now.
#[derive(Serialize, Deserialize)]
pub struct Reload;

impl Verb for Reload {
    type Output = Service;
    const NAME: &'static str = "reload";
    const ACCESS: Access = Access::Terminal;

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        bridge.reloads.ask().await?;
        Status.here(bridge, caller).await
    }
}
