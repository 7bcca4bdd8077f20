//! How the webhooks' endpoints and their deliveries stand, and sending again.

use crate::{
    config::{Config, Webhook},
    model::{Refusal, Time},
    store::{Db, Delivery},
};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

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
