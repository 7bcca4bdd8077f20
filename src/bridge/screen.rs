//! A session's terminal, seen from afar.

use super::Bridge;
use crate::{
    config::say,
    model::{Pane, Session, text},
    terminal::{Screen, process, tmux},
};
use anyhow::{Context, Result, ensure};
use serde::Serialize;
use sha2::{Digest, Sha256};

#[derive(Serialize)]
pub struct Snapshot {
    pub text: String,
    /// Changes with anything on the screen, a moved highlight included.
    pub digest: String,
}

impl Bridge {
    /// Refused unless the agent itself is in front: what else is in the pane is not the session's.
    pub(super) async fn own_screen<'a>(&self, session: &'a Session) -> Result<(&'a Pane, Screen)> {
        let why = |key| say!(self.config(), key, name = session.name);
        ensure!(session.is_live(), why("has_ended"));
        let (pane, owner) = session.terminal().with_context(|| why("no_pane"))?;
        let screen = tmux::screen(pane).await.ok().with_context(|| why("no_pane"))?;
        ensure!(process::is_foreground_of(owner, &screen.tty), why("not_in_front"));
        Ok((pane, screen))
    }

    pub async fn screen(&self, session: &Session) -> Result<Snapshot> {
        Ok(self.snapshot(&self.own_screen(session).await?.1))
    }

    pub(super) fn snapshot(&self, screen: &Screen) -> Snapshot {
        let digest = Sha256::digest(format!("{:?}", (&screen.lines, &screen.solid, screen.cursor)));
        Snapshot { text: text::reveal(&self.config().mask(&screen.text())), digest: hex::encode(&digest[..8]) }
    }
}
