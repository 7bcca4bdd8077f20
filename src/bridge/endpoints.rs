//! How the webhooks' endpoints and their deliveries stand, and sending again.

use crate::{
    config::{Config, Webhook},
    model::{Refusal, Time},
    store::{Db, Delivery},
};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// What an endpoint's recent answers mean for it.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Standing {
    pub trouble: Option<String>,
    /// It answered 410. Its events are kept until `retry`.
    pub disabled: bool,
    pub paused_until: Option<Time>,
    /// The owner knows of this outage.
    pub told: bool,
}

impl Standing {
    pub fn of(db: &Db, name: &str) -> Result<Self> {
        Ok(db.setting(&format!("webhook.{name}"))?.unwrap_or_default())
    }

    pub fn save(&self, db: &Db, name: &str) -> Result<()> {
        db.set_setting(&format!("webhook.{name}"), self)
    }
}

pub fn message_id(db: &Db, delivery: &Delivery) -> Result<String> {
    Ok(format!("msg_{}_{}", db.instance()?, delivery.id))
}

/// The webhook of that name, or all of them.
pub fn called<'a>(config: &'a Config, name: Option<&str>) -> Result<Vec<&'a Webhook>> {
    let found: Vec<_> = config.webhooks.iter().filter(|one| name.is_none_or(|name| one.name == name)).collect();
    let why = name.map_or("the config has no [[webhook]]".into(), |name| {
        format!("there is no webhook called {name}: see `hailer webhooks list`")
    });
    ensure!(!found.is_empty(), Refusal::Unknown(why));
    Ok(found)
}

/// `db` is None before the service's first run.
pub fn list(config: &Config, db: Option<&Db>) -> Result<Value> {
    let view = |webhook: &Webhook| {
        let standing = db.map_or(Ok(Standing::default()), |db| Standing::of(db, &webhook.name))?;
        let (queued, failed) = db.map_or(Ok((0, 0)), |db| db.undelivered(&webhook.name))?;
        let state = match (standing.disabled, &standing.trouble) {
            (true, _) => "disabled",
            (false, Some(_)) => "failing",
            (false, None) => "ok",
        };
        Ok(json!({
            "name": webhook.name,
            "origin": webhook.url.0.origin().ascii_serialization(),
            "events": if webhook.events.is_empty() { json!(["*"]) } else { json!(webhook.events) },
            "state": state,
            "trouble": standing.trouble,
            "queued": queued,
            "failed": failed,
        }))
    };
    config.webhooks.iter().map(view).collect()
}

pub fn deliveries(db: &Db, name: Option<&str>, undelivered: bool, limit: u32) -> Result<Value> {
    let view = |delivery: &Delivery| {
        let event: Value = serde_json::from_str(&delivery.payload)?;
        let state = match (delivery.delivered, delivery.due) {
            (true, _) => "delivered",
            (false, Some(_)) => "queued",
            (false, None) => "failed",
        };
        Ok(json!({
            "id": message_id(db, delivery)?,
            "webhook": delivery.endpoint,
            "event_id": delivery.event_id,
            "type": event["type"],
            "timestamp": event["timestamp"],
            "state": state,
            "attempts": delivery.attempts,
            "outcome": delivery.outcome,
            "next_attempt": delivery.due,
        }))
    };
    db.deliveries(name, undelivered, limit)?.iter().map(view).collect()
}

/// `what` is a delivery's id or a webhook's name; without it, every webhook is meant. Returns how many are now due.
pub fn retry(config: &Config, db: &Db, what: Option<&str>) -> Result<usize> {
    let prefix = format!("msg_{}_", db.instance()?);
    let id = what.and_then(|what| what.strip_prefix(&prefix)?.parse().ok());
    let mut count = 0;
    for webhook in called(config, what.filter(|_| id.is_none()))? {
        let due = db.retry_deliveries(&webhook.name, id)?;
        if due > 0 || id.is_none() {
            let standing = Standing::of(db, &webhook.name)?;
            Standing { disabled: false, paused_until: None, ..standing }.save(db, &webhook.name)?;
        }
        count += due;
    }
    ensure!(
        count > 0 || id.is_none(),
        Refusal::Unknown("there is no such delivery: see `hailer webhooks deliveries`".into())
    );
    Ok(count)
}
