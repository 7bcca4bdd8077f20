//! Putting saved settings in force.

use super::connections::Connections;
use crate::{
    bridge::{Bridge, alerts},
    config::{
        Config, last_rules, say,
        source::{Stamp, stamp},
    },
    model::Card,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};
use tokio::task::JoinSet;

const PART: &str = "config";
/// An editor has finished writing by then.
const SETTLE: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    /// `hailer reload`, whose caller is told the outcome.
    Command,
    Signal,
    Saved,
}

pub struct Reloader {
    bridge: Arc<Bridge>,
    /// Those of the config file and then of the files that it names, as last read.
    stamps: Vec<Stamp>,
}

impl Reloader {
    /// `read_as` is the config file's stamp from before it was read.
    pub fn new(bridge: &Arc<Bridge>, read_as: Stamp) -> Self {
        let mut reloader = Self { bridge: bridge.clone(), stamps: Vec::new() };
        reloader.note_loaded(read_as);
        reloader
    }

    fn look(&self) -> Vec<Stamp> {
        let (own, config) = (self.bridge.paths.config(), self.bridge.config());
        [&own].into_iter().chain(&config.source.files).map(|file| stamp(file)).collect()
    }

    fn note_loaded(&mut self, read_as: Stamp) {
        self.stamps = self.look();
        self.stamps[0] = read_as;
        let config = self.bridge.config();
        crate::policy::warnings(&config).iter().for_each(|warning| tracing::warn!("{warning}"));
        if let Err(error) = last_rules::keep(&self.bridge.paths, &config) {
            tracing::warn!("{error:#}");
        }
    }

    /// The files are looked at rather than watched, since a watch misses a link that is changed further up the path.
    pub async fn has_been_saved(&self) -> bool {
        let seen = self.look();
        // A file that has gone or is empty is most likely about to be written.
        if seen == self.stamps || (seen[0].is_none() && self.stamps[0].is_some()) {
            return false;
        }
        tokio::time::sleep(SETTLE).await;
        self.look() == seen
    }

    pub async fn reload(&mut self, workers: &mut JoinSet<()>, cause: Cause) -> Result<()> {
        let (bridge, before) = (self.bridge.clone(), self.look());
        let earlier = std::mem::replace(&mut self.stamps, before.clone());
        // A secret's command may take long, and hooks must not wait for it.
        let paths = bridge.paths.clone();
        let loaded = tokio::task::spawn_blocking(move || Config::load(&paths)).await?;
        let loaded = loaded.and_then(|config| crate::schedule::check(&config).map(|()| config));
        let built = loaded.and_then(|config| Ok((Connections::build(&config)?, config)));
        let (connections, config) = built.inspect_err(|error| self.report(error, cause))?;
        let old = bridge.config();
        let keeps_connections =
            cause == Cause::Saved && old.source.connections == config.source.connections && earlier[1..] == before[1..];
        // Ahead of the wait below: a new deny rule holds from now on.
        bridge.set_config(config);
        self.note_loaded(before[0]);
        bridge.health.fine(PART);
        crate::schedule::config_has_changed(&bridge);
        if !keeps_connections {
            let _pause = bridge.finish_what_is_under_way(Duration::from_secs(5)).await;
            workers.shutdown().await;
            bridge.health.forget();
            *workers = connections.start(&bridge).await;
        }
        tracing::info!("reloaded the config");
        Ok(())
    }

    fn report(&self, error: &anyhow::Error, cause: Cause) {
        let text = say!(self.bridge.config(), "reload_failed", why = format!("{error:#}"));
        // An editor that saves as one types would otherwise send a card for every pause.
        let is_news = cause == Cause::Signal || (cause == Cause::Saved && !self.bridge.health.all().contains_key(PART));
        self.bridge.health.trouble(PART, text.clone());
        if is_news && let Err(error) = self.bridge.work(|work| alerts::post(work, Card::notice(text))) {
            tracing::warn!("{error:#}");
        }
    }
}
