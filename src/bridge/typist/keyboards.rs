//! Keeps typing and permission dialogs apart.
//!
//! A dialog that opened between our look at the screen and our Enter would be approved by it. Every dialog
//! follows a before-tool hook that the agent waits for, so that hook is held while keys are going in, and no
//! typing starts in the moment after it.

use crate::model::Pane;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};
use tokio::{sync::OwnedMutexGuard, time::Instant};

/// Less than a hook waits for the service.
const LONGEST_HOLD: Duration = Duration::from_millis(1200);
/// Time for a tool that was announced to open its dialog.
const DIALOG_DELAY: Duration = Duration::from_millis(1200);

#[derive(Default)]
struct Keyboard {
    turn: Arc<tokio::sync::Mutex<()>>,
    last_tool: Option<Instant>,
}

#[derive(Default)]
pub struct Keyboards(Mutex<HashMap<Pane, Keyboard>>);

impl Keyboards {
    fn with<T>(&self, pane: &Pane, look: impl FnOnce(&mut Keyboard) -> T) -> T {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|_, one| {
            Arc::strong_count(&one.turn) > 1 || one.last_tool.is_some_and(|at| at.elapsed() < DIALOG_DELAY)
        });
        look(all.entry(pane.clone()).or_default())
    }

    /// The pane's keyboard, for as long as the guard lives.
    pub async fn take(&self, pane: &Pane) -> OwnedMutexGuard<()> {
        self.with(pane, |keyboard| keyboard.turn.clone()).lock_owned().await
    }

    pub async fn before_tool(&self, pane: Option<&Pane>) {
        let Some(pane) = pane else { return };
        let _turn = tokio::time::timeout(LONGEST_HOLD, self.take(pane)).await;
        self.with(pane, |keyboard| keyboard.last_tool = Some(Instant::now()));
    }

    pub fn may_open_dialog(&self, pane: &Pane) -> bool {
        self.with(pane, |keyboard| keyboard.last_tool.is_some_and(|at| at.elapsed() < DIALOG_DELAY))
    }
}
