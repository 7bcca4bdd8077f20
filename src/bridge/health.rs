//! What is wrong right now, by part, and where the page listens. `status`, `doctor` and the page all read this.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

#[derive(Default)]
struct State {
    troubles: BTreeMap<String, String>,
    web_url: Option<String>,
}

/// What reading the whole database found, and until when that is trusted.
#[derive(Clone)]
pub(super) struct Soundness {
    pub damage: Option<String>,
    pub until: tokio::time::Instant,
}

#[derive(Default)]
pub struct Health {
    state: Mutex<State>,
    /// Locked during a check, so that only one runs at a time.
    pub(super) soundness: tokio::sync::Mutex<Option<Soundness>>,
    /// Signals a reason to check the database.
    pub(super) doubt: tokio::sync::Notify,
}

impl Health {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Logged when it is news, so a long outage is one line.
    pub fn trouble(&self, part: &str, why: String) {
        if part == "database" {
            self.doubt.notify_one();
        }
        if self.state().troubles.insert(part.into(), why.clone()).as_ref() != Some(&why) {
            tracing::warn!("{part}: {why}");
        }
    }

    pub fn fine(&self, part: &str) {
        if self.state().troubles.remove(part).is_some() {
            tracing::info!("{part}: working again");
        }
    }

    /// After a reload, whatever still holds will say so again.
    pub fn forget(&self) {
        *self.state() = State::default();
        self.doubt.notify_one();
    }

    pub fn all(&self) -> BTreeMap<String, String> {
        self.state().troubles.clone()
    }

    pub fn set_web_url(&self, url: String) {
        self.state().web_url = Some(url);
    }

    pub fn web_url(&self) -> Option<String> {
        self.state().web_url.clone()
    }
}
