use super::{
    machines::{MachineView, Machines},
    verb::{Access, Caller, TokenScope, Verb},
    webhooks::{Webhook, Webhooks},
};
use crate::bridge::{Bridge, alerts, alerts::Held};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, sync::Arc, time::Duration};

/// The service's state, with each channel and webhook.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Status;

impl Verb for Status {
    type Output = Service;
    const NAME: &'static str = "status";
    const SCOPE: TokenScope = TokenScope::Read;
    const ACCESS: Access = Access::Anyone;
    const PATIENCE: Duration = Duration::from_secs(3);

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let (config, troubles) = (bridge.config(), bridge.health.all());
        let (held, machines) = (bridge.look(alerts::held)?, bridge.look(Machines::read)?);
        let push = bridge.look(alerts::push_channel)?;
        bridge.store.read(|db| {
            let channel = |name: &str| {
                let trouble = troubles.iter().find(|(part, _)| part.starts_with(name)).map(|(_, why)| why.clone());
                Ok(Channel { name: name.into(), ok: trouble.is_none(), trouble, queued: db.backlog(name)? })
            };
            let file = bridge.paths.config().to_string_lossy().into();
            Ok(Service {
                version: env!("CARGO_PKG_VERSION").into(),
                pid: std::process::id(),
                sessions: db.live_session_ids()?.len(),
                pending: db.open_request_ids()?.len(),
                held,
                config: Some(Settings { file, digest: config.source.digest.clone() }),
                channels: config.channel_names().chain(push).map(channel).collect::<Result<_>>()?,
                webhooks: Webhooks::read(&config, Some(db))?,
                machines,
                web: bridge.health.web_url(),
                troubles: troubles.clone(),
            })
        })
    }
}

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Status")]
pub struct Service {
    pub version: String,
    pub pid: u32,
    pub sessions: usize,
    pub pending: usize,
    pub held: Vec<Held>,
    pub config: Option<Settings>,
    pub channels: Vec<Channel>,
    pub webhooks: Vec<Webhook>,
    /// Those of its fleet, this one first.
    pub machines: Vec<MachineView>,
    /// The page's address.
    pub web: Option<String>,
    /// What is wrong, by part.
    pub troubles: BTreeMap<String, String>,
}

/// The settings that are in force.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Settings {
    pub file: String,
    pub digest: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Channel {
    pub name: String,
    pub ok: bool,
    pub trouble: Option<String>,
    pub queued: u32,
}
