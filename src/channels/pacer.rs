//! Keeps under a service's rate limit: a burst, then one message per gap.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};
use tokio::time::Instant;

pub struct Pacer {
    gap: Duration,
    burst: u32,
    /// When the whole burst will be available again.
    rested_at: Mutex<Instant>,
}

impl Pacer {
    pub fn new(burst: u32, gap: Duration) -> Self {
        Self { gap, burst, rested_at: Mutex::new(Instant::now()) }
    }

    fn rested_at(&self) -> MutexGuard<'_, Instant> {
        self.rested_at.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn ready(&self) {
        let wait =
            self.rested_at().saturating_duration_since(Instant::now()).saturating_sub(self.gap * (self.burst - 1));
        if !wait.is_zero() {
            tokio::time::sleep(wait).await;
        }
    }

    pub async fn spend(&self) {
        self.ready().await;
        let mut rested_at = self.rested_at();
        *rested_at = Instant::now().max(*rested_at) + self.gap;
    }
}
