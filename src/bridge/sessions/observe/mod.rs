//! Keeping each session's state true. Hooks say when most things begin, but not that a turn was interrupted, that a
//! Stop was overruled, or that a dialog of another kind has opened. So each session is also observed.

mod dialogs;
mod evidence;
mod opening;
mod reconcile;

pub use dialogs::{dialog_has_closed, heard_blocked};
pub use evidence::read_activity;
pub use opening::watch_openings;
pub use reconcile::heard_stop;

pub use evidence::Steadiness;

use crate::{
    agents,
    agents::Activity,
    bridge::Bridge,
    model::{Session, State, since},
    store::Topic,
};
use anyhow::Result;
use evidence::Reading;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Duration,
};
use tokio::{sync::Notify, time::timeout};

/// For what cannot be watched: a screen, or a status file on a system that has no watch left.
const LOOK_EVERY: Duration = Duration::from_secs(2);
const LOOK_WHILE_BLOCKED: Duration = Duration::from_secs(10);
const SOONEST: Duration = Duration::from_millis(20);

/// Each live session's observer, by the session's id.
#[derive(Default)]
pub struct Observers(Mutex<HashMap<String, Weak<Notify>>>);

impl Observers {
    fn add(&self, session: &str) -> Arc<Notify> {
        let (mut all, wake) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), Arc::default());
        all.retain(|_, one| one.strong_count() > 0);
        all.insert(session.into(), Arc::downgrade(&wake));
        wake
    }

    /// Has that session looked at again.
    pub fn wake(&self, session: &str) {
        if let Some(wake) = self.0.lock().unwrap_or_else(PoisonError::into_inner).get(session).and_then(Weak::upgrade) {
            wake.notify_one();
        }
    }
}

pub async fn observe_all(bridge: Arc<Bridge>) {
    bridge.one_task_each(Topic::Sessions, |db| db.live_session_ids(), observe).await;
}

async fn observe(bridge: Arc<Bridge>, id: String) -> Result<()> {
    let wake = bridge.observers.add(&id);
    let (mut steadiness, mut watched, mut is_first_look) = (Steadiness::default(), None, true);
    while let Some(session) = bridge.store.read(|db| db.session(&id))?.filter(Session::is_live) {
        if !is_observed(&session) {
            wake.notified().await;
            continue;
        }
        let status_file = agents::of(session.agent).status_file(&session.origin);
        if watched != status_file {
            watched = status_file.filter(|file| bridge.files.wake_on(file, &wake));
        }
        // A hook has just said what the agent does, and whatever waits for that hook comes first.
        if session.pending_stop.is_none() && !std::mem::take(&mut is_first_look) {
            tokio::time::sleep(SOONEST * 5).await;
        }
        let session = bridge.session(&id)?;
        let reading = evidence::read_activity(&bridge, &session).await;
        let doubt = steadiness.doubt_left(&session, &reading);
        reconcile::reconcile(&bridge, &session, &reading, doubt.is_zero().then(|| steadiness.since()))?;

        let is_watched = watched.is_some() && reading.has_status_file;
        if !reading.has_status_file {
            // Its folder may have gone, and the watch with it.
            watched = None;
        }
        let again = Some(doubt).filter(|doubt| !doubt.is_zero() && reading.activity.is_some());
        match again.into_iter().chain(next_look(&session, &reading, is_watched)).min() {
            Some(pause) => drop(timeout(pause, wake.notified()).await),
            None => wake.notified().await,
        }
    }
    Ok(())
}

/// A task's runner, and the end of a `claude -p`, say all that there is to say of those.
fn is_observed(session: &Session) -> bool {
    session.origin.process.is_some() && !session.task && (!session.origin.headless || session.origin.hosted)
}

/// None when only a hook or the status file can bring news, which is so for every session at rest.
fn next_look(session: &Session, reading: &Reading, is_watched: bool) -> Option<Duration> {
    match &session.pending_stop {
        Some(stop) => Some((since(stop.at) / 2).clamp(SOONEST, LOOK_EVERY)),
        None if is_watched => None,
        None if reading.activity == Some(Activity::Blocked) => Some(LOOK_WHILE_BLOCKED),
        None => (session.state == State::Working || reading.has_status_file).then_some(LOOK_EVERY),
    }
}
