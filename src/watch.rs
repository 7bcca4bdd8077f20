//! Being woken when a file changes, instead of looking at it again and again.

use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};
use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError, Weak},
};
use tokio::sync::Notify;

type Waiters = Arc<Mutex<Vec<(PathBuf, Weak<Notify>)>>>;

#[derive(Default)]
pub struct FileWatcher {
    /// Started by the first file.
    watcher: Mutex<Option<RecommendedWatcher>>,
    waiters: Waiters,
}

impl FileWatcher {
    /// Wakes `waiter`, for as long as it lives, whenever the file is written, replaced or removed. False if it cannot
    /// be watched: its folder is missing, or the system has no watch left.
    pub fn wake_on(&self, file: &Path, waiter: &Arc<Notify>) -> bool {
        // The folder is watched, since a file that is replaced takes its watch with it.
        let folder = file.parent().and_then(|folder| folder.canonicalize().ok());
        let Some((folder, name)) = folder.zip(file.file_name()) else { return false };
        let (file, waiter) = (folder.join(name), Arc::downgrade(waiter));
        let mut waiters = self.waiters.lock().unwrap_or_else(PoisonError::into_inner);
        waiters.retain(|(path, other)| other.strong_count() > 0 && !(*path == file && other.ptr_eq(&waiter)));
        waiters.push((file, waiter));
        drop(waiters);

        let mut watcher = self.watcher.lock().unwrap_or_else(PoisonError::into_inner);
        if watcher.is_none() {
            let waiters = self.waiters.clone();
            *watcher = notify::recommended_watcher(move |event| wake(&waiters, event)).ok();
        }
        watcher.as_mut().is_some_and(|watcher| watcher.watch(&folder, RecursiveMode::NonRecursive).is_ok())
    }
}

fn wake(waiters: &Waiters, event: notify::Result<Event>) {
    let concerns = |file: &Path| match &event {
        Ok(Event { kind: EventKind::Access(_), .. }) => false,
        Ok(event) if !event.need_rescan() => event.paths.iter().any(|path| file.starts_with(path)),
        // Events were lost.
        _ => true,
    };
    for (file, waiter) in waiters.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        if let Some(waiter) = waiter.upgrade().filter(|_| concerns(file)) {
            waiter.notify_one();
        }
    }
}
