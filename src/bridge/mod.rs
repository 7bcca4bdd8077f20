//! What each event and each reply causes.
//!
//! [`Work`] is one transaction: a state change, its event and its outbox rows commit together. The async workers
//! on [`Bridge`] look at the outside world and then do their part through `Work`.

mod announce;
mod backlog;
mod control;
mod controls;
pub mod endpoints;
mod files;
mod follow;
mod guard;
mod health;
mod history;
mod keys;
mod launch;
mod log;
mod messages;
mod presence;
mod presses;
mod progress;
mod project;
mod questions;
mod ranking;
mod replies;
mod request_card;
mod requests;
mod rules;
mod screen;
mod sessions;
mod signals;
mod tail;
mod tally;
mod turns;
mod typist;
mod upkeep;
pub mod views;

pub use control::KEYS;
pub use health::Health;
pub use history::RECENT_BYTES;
pub use launch::Start;
pub use presses::BUTTON_LANE;
pub use ranking::{Waiting, asks};
pub use screen::Snapshot;
pub use signals::Heard;
pub use turns::Ending;

use crate::{
    config::{Config, Paths},
    store::{Db, Store},
};
use anyhow::Result;
use std::{
    collections::HashSet,
    sync::{Arc, PoisonError, RwLock},
    time::Duration,
};
use tokio::task::JoinSet;

pub struct Bridge {
    pub store: Store,
    pub paths: Paths,
    pub health: Health,
    config: RwLock<Arc<Config>>,
    keyboards: typist::Keyboards,
    listeners: typist::Listeners,
    tallies: tally::Tallies,
    under_way: tokio::sync::RwLock<()>,
}

pub struct Work<'a> {
    pub db: &'a Db<'a>,
    pub config: &'a Config,
    tallies: &'a tally::Tallies,
}

/// How long a worker rests after the database refused it.
pub const RETRY: Duration = Duration::from_secs(2);

impl Bridge {
    pub fn new(store: Store, paths: Paths, config: Config) -> Arc<Self> {
        let config = RwLock::new(Arc::new(config));
        Arc::new(Self {
            store,
            paths,
            config,
            health: Health::default(),
            keyboards: Default::default(),
            listeners: Default::default(),
            tallies: Default::default(),
            under_way: Default::default(),
        })
    }

    pub fn config(&self) -> Arc<Config> {
        self.config.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set_config(&self, config: Config) {
        *self.config.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(config);
    }

    /// Like [`Self::work`], for a step that changes nothing.
    pub fn look<T>(&self, query: impl FnOnce(&Work) -> Result<T>) -> Result<T> {
        let config = self.config();
        self.store.read(|db| query(&Work { db, config: &config, tallies: &self.tallies }))
    }

    pub fn session(&self, name: &str) -> Result<crate::model::Session> {
        self.look(|work| work.session_called(name))
    }

    pub fn work<T>(&self, change: impl FnOnce(&Work) -> Result<T>) -> Result<T> {
        let config = self.config();
        let result = self.store.write(|db| change(&Work { db, config: &config, tallies: &self.tallies }));
        match &result {
            Err(error) if is_storage_fault(error) => self.health.trouble("database", format!("{error:#}")),
            Err(_) => {}
            Ok(_) => self.health.fine("database"),
        }
        result
    }

    /// Held around a step that should not be cut in half by a clean stop: a send, or typing.
    pub async fn under_way(&self) -> impl Drop + Send {
        self.under_way.read().await
    }

    /// No new such step starts while the returned guard lives.
    pub async fn finish_what_is_under_way(&self, limit: Duration) -> Option<impl Drop> {
        tokio::time::timeout(limit, self.under_way.write()).await.ok()
    }

    /// Starts the bridge's own workers.
    pub fn spawn_workers(self: &Arc<Self>, workers: &mut JoinSet<()>) {
        workers.spawn(self.clone().follow_requests());
        workers.spawn(self.clone().deliver_replies());
        workers.spawn(self.clone().keep_up());
        workers.spawn(self.clone().run_timers());
    }

    /// Keeps one task running for each key that `list` gives, and lists again whenever `topic` changes.
    pub async fn one_task_each<F>(
        self: Arc<Self>,
        topic: crate::store::Topic,
        list: impl Fn(&Db) -> Result<Vec<String>>,
        task: impl Fn(Arc<Self>, String) -> F,
    ) where
        F: Future<Output = Result<()>> + Send + 'static,
    {
        let mut watch = self.store.watch(topic);
        let (mut tasks, mut running) = (JoinSet::new(), HashSet::new());
        loop {
            let keys = self.store.read(&list);
            for key in keys.iter().flatten().filter(|key| running.insert((*key).clone())) {
                let (key, task) = (key.clone(), task(self.clone(), key.clone()));
                tasks.spawn(async move {
                    let finished = futures_util::FutureExt::catch_unwind(std::panic::AssertUnwindSafe(task)).await;
                    if let Err(error) = finished.unwrap_or_else(|_| Err(anyhow::anyhow!("a bug in hailer"))) {
                        tracing::warn!("{error:#}");
                        tokio::time::sleep(RETRY).await;
                    }
                    key
                });
            }
            tokio::select! {
                () = watch.changed() => {}
                () = tokio::time::sleep(RETRY), if keys.is_err() => {}
                Some(Ok(key)) = tasks.join_next() => drop(running.remove(&key)),
            }
        }
    }
}

/// For workers that must outlive a failure: says so in the log, and rests before the next try.
pub async fn survive(result: Result<()>) {
    if let Err(error) = result {
        tracing::warn!("{error:#}");
        tokio::time::sleep(RETRY).await;
    }
}

/// Worth trying again. Any other error is a refusal, worded for the owner.
pub fn is_storage_fault(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| cause.is::<rusqlite::Error>())
}
