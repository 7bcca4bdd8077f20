//! Passing `hailer reload` on to the loop that owns the connections.

use anyhow::{Context, Result};
use std::sync::{Mutex, PoisonError};
use tokio::sync::{Notify, oneshot};

type Caller = oneshot::Sender<Result<()>>;

#[derive(Default)]
pub struct Reloads {
    callers: Mutex<Vec<Caller>>,
    wake: Notify,
}

impl Reloads {
    /// Returns once the saved settings are in force, or with why they are not.
    pub async fn ask(&self) -> Result<()> {
        let (caller, outcome) = oneshot::channel();
        self.callers.lock().unwrap_or_else(PoisonError::into_inner).push(caller);
        self.wake.notify_one();
        outcome.await.context("the service is stopping")?
    }

    pub async fn next(&self) -> Caller {
        loop {
            if let Some(caller) = self.callers.lock().unwrap_or_else(PoisonError::into_inner).pop() {
                return caller;
            }
            self.wake.notified().await;
        }
    }
}
