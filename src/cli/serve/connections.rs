//! The workers that are built from the config: channels, the fleet, webhooks and the page.

use crate::{assistant::drafts, bridge::Bridge, channels, config::Config, fleet, web, webhooks};
use anyhow::Result;
use std::sync::Arc;
use tokio::task::JoinSet;

/// Built before the old ones are stopped, so that a config that cannot work changes nothing.
pub struct Connections {
    channels: Vec<Arc<dyn channels::Channel>>,
    endpoints: Vec<webhooks::Endpoint>,
}

impl Connections {
    pub fn build(config: &Config) -> Result<Self> {
        let endpoints = config.webhooks.iter().map(|section| webhooks::Endpoint::new(config, section));
        Ok(Self { channels: channels::configured(config)?, endpoints: endpoints.collect::<Result<_>>()? })
    }

    pub async fn start(self, bridge: &Arc<Bridge>) -> JoinSet<()> {
        let (config, mut workers) = (bridge.config(), JoinSet::new());
        for channel in self.channels {
            channels::spawn(bridge, channel, &mut workers);
        }
        if config.fleet.is_some() {
            channels::spawn_hub(bridge, &mut workers);
            workers.spawn(fleet::run(bridge.clone()));
        }
        for endpoint in self.endpoints {
            workers.spawn(webhooks::run(bridge.clone(), endpoint));
        }
        if config.assistant.is_some() {
            workers.spawn(drafts::assist(bridge.clone()));
        }
        if config.speech.is_some() {
            workers.spawn(channels::speech::speak_stop_cards(bridge.clone()));
        }
        if let Some(section) = config.desktop.clone().filter(|section| section.enabled) {
            workers.spawn(channels::desktop::notify(bridge.clone(), section));
        }
        if config.web.enabled {
            channels::spawn_push(bridge, &mut workers);
            workers.spawn(web::start(bridge.clone()).await);
        }
        workers
    }
}
