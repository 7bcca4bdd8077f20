use super::verb::{Caller, TokenScope, Verb};
use crate::{
    bridge::{Bridge, events::Standing},
    config,
    config::Config,
    store::Db,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The webhooks, and how each is doing.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Webhooks;

impl Verb for Webhooks {
    type Output = Vec<Webhook>;
    const NAME: &'static str = "webhooks";
    const SCOPE: TokenScope = TokenScope::Read;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.look(|work| Self::read(work.config, Some(work.db)))
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Webhook {
    pub name: String,
    pub origin: String,
    pub events: Vec<String>,
    pub state: WebhookState,
    pub trouble: Option<String>,
    pub queued: u32,
    pub failed: u32,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum WebhookState {
    Ok,
    Failing,
    Disabled,
}

impl Webhooks {
    /// This needs no service. `db` is None before its first run.
    pub fn read(config: &Config, db: Option<&Db>) -> Result<Vec<Webhook>> {
        let view = |webhook: &config::Webhook| {
            let (standing, (queued, failed)) = match db {
                Some(db) => (Standing::of(db, &webhook.name)?, db.undelivered(&webhook.name)?),
                None => Default::default(),
            };
            let state = match (standing.disabled, &standing.trouble) {
                (true, _) => WebhookState::Disabled,
                (false, Some(_)) => WebhookState::Failing,
                (false, None) => WebhookState::Ok,
            };
            Ok(Webhook {
                name: webhook.name.clone(),
                origin: webhook.url.0.origin().ascii_serialization(),
                events: if webhook.events.is_empty() { vec!["*".into()] } else { webhook.events.clone() },
                state,
                trouble: standing.trouble,
                queued,
                failed,
            })
        };
        config.webhooks.iter().map(view).collect()
    }
}
