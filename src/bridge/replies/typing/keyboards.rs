//! Keeps typing and permission dialogs apart.
//!
//! A dialog that opened between our look at the screen and our Enter would be approved by it. Every dialog
//! follows a before-tool hook that the agent waits for, so that hook is held while keys are going in, and no
//! typing starts in the moment after it.

use crate::{
    model::{Pane, Process, Session, Time, now, since},
    terminal::{Screen, process, tmux},
};
use anyhow::Result;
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
/// The agent has read a key by then.
const READ_WITHIN: Duration = Duration::from_secs(1);
const REMEMBER_TYPING: Duration = Duration::from_secs(3600);

#[derive(Default)]
struct Keyboard {
    turn: Arc<tokio::sync::Mutex<()>>,
    last_tool: Option<Instant>,
    last_typed: Option<Time>,
}

/// One for each agent's pid.
#[derive(Default)]
pub struct Keyboards(Mutex<HashMap<Option<i32>, Keyboard>>);

/// An agent's keyboard, for as long as this lives. Every key that hailer sends goes through one.
pub struct Hands<'a> {
    keyboards: &'a Keyboards,
    agent: Option<Process>,
    _turn: OwnedMutexGuard<()>,
}

impl Hands<'_> {
    /// False if the pane is no longer as `seen`, and then nothing was sent.
    pub async fn press(&self, pane: &Pane, seen: &Screen, key: &str) -> Result<bool> {
        self.noted(seen, tmux::press(pane, seen, key).await)
    }

    pub async fn paste(&self, pane: &Pane, seen: &Screen, text: &str) -> Result<bool> {
        self.noted(seen, tmux::paste(pane, seen, text).await)
    }

    fn noted(&self, seen: &Screen, sent: Result<bool>) -> Result<bool> {
        if matches!(sent, Ok(true)) {
            self.keyboards.with(self.agent, |keyboard| keyboard.last_typed = Some(now()));
            let tty = seen.tty.clone();
            tokio::spawn(async move {
                tokio::time::sleep(READ_WITHIN).await;
                process::note_next_input(&tty);
            });
        }
        sent
    }
}

impl Keyboards {
    fn with<T>(&self, agent: Option<Process>, look: impl FnOnce(&mut Keyboard) -> T) -> T {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|_, one| {
            Arc::strong_count(&one.turn) > 1
                || one.last_tool.is_some_and(|at| at.elapsed() < DIALOG_DELAY)
                || one.last_typed.is_some_and(|at| since(at) < REMEMBER_TYPING)
        });
        look(all.entry(agent.map(|agent| agent.pid)).or_default())
    }

    async fn turn(&self, agent: Option<Process>) -> OwnedMutexGuard<()> {
        self.with(agent, |keyboard| keyboard.turn.clone()).lock_owned().await
    }

    pub async fn take(&self, session: &Session) -> Hands<'_> {
        let agent = session.origin.process;
        Hands { keyboards: self, agent, _turn: self.turn(agent).await }
    }

    pub async fn before_tool(&self, agent: Option<Process>) {
        if agent.is_some() {
            let _turn = tokio::time::timeout(LONGEST_HOLD, self.turn(agent)).await;
            self.with(agent, |keyboard| keyboard.last_tool = Some(Instant::now()));
        }
    }

    pub fn may_open_dialog(&self, session: &Session) -> bool {
        self.with(session.origin.process, |keyboard| keyboard.last_tool.is_some_and(|at| at.elapsed() < DIALOG_DELAY))
    }

    /// Whether input that the agent read at that time can have been hailer's.
    pub fn has_typed_since(&self, session: &Session, read_at: Time) -> bool {
        let typed = self.with(session.origin.process, |keyboard| keyboard.last_typed);
        typed.is_some_and(|at| at + READ_WITHIN >= read_at)
    }
}
