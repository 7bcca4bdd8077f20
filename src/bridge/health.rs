//! What is wrong right now, by part. `status`, `doctor` and the web page all read this.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

#[derive(Default)]
pub struct Health(Mutex<BTreeMap<String, String>>);

impl Health {
    fn troubles(&self) -> MutexGuard<'_, BTreeMap<String, String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Logged when it is news, so a long outage is one line.
    pub fn trouble(&self, part: &str, why: String) {
        if self.troubles().insert(part.into(), why.clone()).as_ref() != Some(&why) {
            tracing::warn!("{part}: {why}");
        }
    }

    pub fn fine(&self, part: &str) {
        if self.troubles().remove(part).is_some() {
            tracing::info!("{part}: working again");
        }
    }

    /// After a reload, whatever is still wrong will say so again.
    pub fn forget(&self) {
        self.troubles().clear();
    }

    pub fn all(&self) -> BTreeMap<String, String> {
        self.troubles().clone()
    }
}
