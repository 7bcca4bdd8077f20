use super::verb::{Caller, TokenScope, Verb};
use crate::{
    bridge::{Bridge, events::message_id},
    model::{Event, Time},
    store,
    store::Db,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The webhooks' newest deliveries.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Deliveries {
    pub webhook: Option<String>,
    /// Only those that have not arrived.
    #[serde(default)]
    pub undelivered: bool,
    /// 100 unless given, and at most 1000.
    #[serde(default = "super::events::usual_limit")]
    pub limit: u32,
}

impl Verb for Deliveries {
    type Output = Vec<Delivery>;
    const NAME: &'static str = "deliveries";
    const SCOPE: TokenScope = TokenScope::Read;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.store.read(|db| self.read(db))
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Delivery {
    pub id: String,
    pub webhook: String,
    pub event_id: i64,
    #[serde(rename = "type")]
    pub kind: String,
    pub timestamp: Time,
    pub state: DeliveryState,
    pub attempts: u32,
    pub outcome: Option<String>,
    pub next_attempt: Option<Time>,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DeliveryState {
    Delivered,
    Queued,
    Failed,
}

impl Deliveries {
    /// This needs no service.
    pub fn read(&self, db: &Db) -> Result<Vec<Delivery>> {
        let view = |delivery: store::Delivery| {
            let event: Event = serde_json::from_str(&delivery.payload)?;
            let state = match (delivery.delivered, delivery.due) {
                (true, _) => DeliveryState::Delivered,
                (false, Some(_)) => DeliveryState::Queued,
                (false, None) => DeliveryState::Failed,
            };
            Ok(Delivery {
                id: message_id(db, &delivery)?,
                webhook: delivery.endpoint,
                event_id: delivery.event_id,
                kind: event.kind,
                timestamp: event.timestamp,
                state,
                attempts: delivery.attempts,
                outcome: delivery.outcome,
                next_attempt: delivery.due,
            })
        };
        db.deliveries(self.webhook.as_deref(), self.undelivered, self.limit)?.into_iter().map(view).collect()
    }
}
