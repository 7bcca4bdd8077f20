use super::verb::{Caller, Verb};
use crate::bridge::{Bridge, events};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Try deliveries again now, and turn a disabled webhook back on.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RetryWebhooks {
    /// A delivery's id or a webhook's name. Without it, all are meant.
    pub what: Option<String>,
}

impl Verb for RetryWebhooks {
    type Output = Retried;
    const NAME: &'static str = "retry_webhooks";

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        Ok(Retried { due: bridge.work(|work| events::retry(work.config, work.db, self.what.as_deref()))? })
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Retried {
    pub due: usize,
}
