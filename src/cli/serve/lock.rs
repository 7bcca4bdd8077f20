//! One service for each state folder.

use crate::config::{Paths, paths::identity};
use anyhow::{Context, Result, bail, ensure};
use std::{
    fs::{File, TryLockError},
    time::{Duration, Instant},
};

/// A program that a killed service was just starting shares its lock, until that start is complete.
const FREED_WITHIN: Duration = Duration::from_secs(2);

/// The system releases it however the process ends.
pub struct Lock {
    _file: File,
    own: Option<(u64, u64)>,
}

impl Lock {
    pub fn take(paths: &Paths) -> Result<Self> {
        let deadline = Instant::now() + FREED_WITHIN;
        let file = File::create(paths.lock()).with_context(|| format!("cannot open {}", paths.lock().display()))?;
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(Self { _file: file, own: identity(&paths.lock()) }),
                Err(TryLockError::WouldBlock) if Instant::now() < deadline => {
                    std::thread::sleep(Duration::from_millis(20))
                }
                Err(TryLockError::WouldBlock) => {
                    bail!("hailer is already running for {}; see `hailer status`", paths.state_dir.display())
                }
                Err(TryLockError::Error(error)) => return Err(error).context("cannot lock the state folder"),
            }
        }
    }

    pub fn is_held(&self, paths: &Paths) -> bool {
        identity(&paths.lock()) == self.own
    }

    /// Takes the lock again if its file has gone. Fails if the database has: all that is stored from then on would be lost.
    pub fn keep(&mut self, paths: &Paths, database: Option<(u64, u64)>) -> Result<()> {
        ensure!(
            identity(&paths.database()) == database,
            "{} was removed or replaced, so the service must start again",
            paths.database().display()
        );
        if !self.is_held(paths) {
            *self = Self::take(paths)?;
        }
        Ok(())
    }
}
