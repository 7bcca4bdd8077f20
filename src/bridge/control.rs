//! The owner's hand on a session: keys, interrupting, ending and renaming.

use super::{Bridge, Snapshot, Work, views};
use crate::{
    config::say,
    model::*,
    terminal::{process, tmux},
};
use anyhow::{Context, Result, bail, ensure};
use serde_json::json;
use std::time::Duration;

/// The keypad: each key's name, its label, and tmux's name for it.
pub const KEYS: &[(&str, &str, &str)] = &[
    ("esc", "Esc", "Escape"),
    ("up", "↑", "Up"),
    ("shift-tab", "⇧Tab", "BTab"),
    ("left", "←", "Left"),
    ("down", "↓", "Down"),
    ("right", "→", "Right"),
    ("enter", "Enter", "Enter"),
];

impl Bridge {
    /// Sends the key only if the screen is still the one with that digest. Returns the screen afterwards.
    pub async fn press_key(&self, session: &Session, key: &str, digest: &str, by: &Actor) -> Result<Snapshot> {
        let known = || KEYS.iter().map(|key| key.0).collect::<Vec<_>>().join(", ");
        let (name, _, code) =
            KEYS.iter().find(|known| known.0 == key).with_context(|| format!("the keys are {}", known()))?;
        let keyboard = self.keyboards.take(self.own_screen(session).await?.0).await;
        let (pane, screen) = self.own_screen(session).await?;
        ensure!(!screen.synchronized, say!(self.config(), "synchronized"));
        ensure!(self.snapshot(&screen).digest == digest, Refusal::TooLate(say!(self.config(), "screen_changed")));
        let data =
            json!({ "key": name, "by": by.name, "channel": by.channel, "session": views::session(session, &[]) });
        self.work(|work| work.log("session.key_pressed", Some(&session.id), data))?;
        tmux::press(pane, code).await?;
        drop(keyboard);
        // Until it has changed and come to rest, or has had time to.
        let mut last = self.snapshot(&screen);
        for _ in 0..10 {
            tokio::time::sleep(Duration::from_millis(150)).await;
            let before = std::mem::replace(&mut last, self.screen(session).await?).digest;
            if before == last.digest && before != digest {
                break;
            }
        }
        Ok(last)
    }

    /// Returns what to tell the owner.
    pub async fn interrupt(&self, session: &Session, by: &Actor) -> Result<String> {
        // A second Esc on an idle agent opens its history, where Enter rewinds.
        ensure!(
            session.state == State::Working,
            Refusal::TooLate(say!(self.config(), "not_working", name = session.name))
        );
        let headless = session.origin.process.filter(|_| session.origin.headless);
        if headless.is_none() {
            let (pane, screen) = self.own_screen(session).await?;
            ensure!(!screen.synchronized, say!(self.config(), "synchronized"));
            let _keyboard = self.keyboards.take(pane).await;
            tmux::press(pane, "Escape").await?;
        }
        self.work(|work| {
            let mut session = work.session_called(&session.id)?;
            for request in work.db.open_requests_of(&session.id)? {
                work.settle(request, Decision::Deny { reason: None, stop: true }, by.clone())?;
            }
            work.interrupted(&mut session)?;
            work.db.save_session(&session)
        })?;
        if let Some(agent) = headless {
            process::end(agent).await;
        }
        Ok(say!(self.config(), "interrupted", name = session.name))
    }

    pub async fn kill(&self, session: &Session) -> Result<String> {
        let why = |key| say!(self.config(), key, name = session.name);
        ensure!(session.is_live(), Refusal::TooLate(why("has_ended")));
        let agent = session.origin.process;
        if session.origin.shared || (agent.is_none() && !session.task) {
            bail!(why("cannot_kill"));
        }
        self.work(|work| work.end_session(&mut work.session_called(&session.id)?))?;
        if let Some(agent) = agent {
            process::end(agent).await;
        }
        // Its last hooks may have made it look alive again.
        self.reap().map(|_| why("has_ended"))
    }
}

impl Work<'_> {
    pub fn rename(&self, session: &str, wish: &str) -> Result<Session> {
        ensure!(wish.contains(char::is_alphanumeric), say!(self.config, "usage_rename"));
        let mut session = self.session_called(session)?;
        session.name = self.free_name(wish, &session.id)?;
        self.db.save_session(&session).map(|()| session)
    }
}
