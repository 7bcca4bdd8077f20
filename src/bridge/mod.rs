//! What each event and each reply causes.
//!
//! [`Work`] is one transaction: a state change, its event and its outbox rows commit together. A function that takes a
//! [`Bridge`] looks at the outside world, and then does its part through a `Work`. Each folder's `mod.rs` lists what
//! others may call.

pub mod alerts;
pub mod desk;
pub mod events;
mod health;
pub mod hooks;
pub mod machines;
pub mod presses;
mod reloads;
pub mod replies;
pub mod requests;
pub mod sessions;
pub mod upkeep;
pub mod views;

use crate::{
    config::{Config, Paths, say},
    model::{Action, Effect, Refusal, Session},
    store::{Db, Store},
    terminal,
    watch::FileWatcher,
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
    pub health: health::Health,
    pub files: FileWatcher,
    pub reloads: reloads::Reloads,
    pub links: machines::Links,
    config: RwLock<Arc<Config>>,
    floods: alerts::Floods,
    keyboards: replies::Keyboards,
    listeners: replies::Listeners,
    tallies: sessions::Tallies,
    observers: sessions::Observers,
    panes: hooks::CheckedPanes,
    under_way: tokio::sync::RwLock<()>,
}

pub struct Work<'a> {
    pub db: &'a Db<'a>,
    pub config: &'a Config,
    pub links: &'a machines::Links,
    tallies: &'a sessions::Tallies,
    observers: &'a sessions::Observers,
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
            health: Default::default(),
            floods: Default::default(),
            keyboards: Default::default(),
            listeners: Default::default(),
            tallies: Default::default(),
            files: Default::default(),
            reloads: Default::default(),
            links: Default::default(),
            observers: Default::default(),
            panes: Default::default(),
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
        self.store.read(|db| query(&self.at_work(db, &config)))
    }

    fn at_work<'a>(&'a self, db: &'a Db<'a>, config: &'a Config) -> Work<'a> {
        Work { db, config, links: &self.links, tallies: &self.tallies, observers: &self.observers }
    }

    pub fn session(&self, name: &str) -> Result<Session> {
        self.look(|work| work.session_called(name))
    }

    pub fn work<T>(&self, change: impl FnOnce(&Work) -> Result<T>) -> Result<T> {
        let config = self.config();
        let result = self.store.write(|db| change(&self.at_work(db, &config)));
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

impl Work<'_> {
    /// On a hub, it may be a member's.
    pub fn session_called(&self, name: &str) -> Result<Session> {
        machines::find(self, name)?
            .ok_or_else(|| Refusal::Unknown(say!(self.config, "no_such_session", name = name)).into())
    }

    pub fn host(&self) -> String {
        let given = self.config.member().map(|section| section.name.clone());
        given.or_else(|| self.config.host.clone()).unwrap_or_else(terminal::host_name)
    }

    /// With the label of the template `key`.
    fn button(&self, key: &str, verb: Effect) -> Action {
        Action::new(say!(self.config, key), verb)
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

/// Starts the bridge's own workers.
pub fn spawn_workers(bridge: &Arc<Bridge>, workers: &mut JoinSet<()>) {
    workers.spawn(requests::watch_requests(bridge.clone()));
    workers.spawn(replies::deliver(bridge.clone()));
    workers.spawn(sessions::observe_all(bridge.clone()));
    workers.spawn(sessions::watch_openings(bridge.clone()));
    workers.spawn(sessions::keep_reaping(bridge.clone()));
    workers.spawn(upkeep::keep_up(bridge.clone()));
    workers.spawn(alerts::run_timers(bridge.clone()));
}
