//! A session's terminal, seen from afar.

use crate::{
    agents,
    bridge::Bridge,
    config::say,
    model::{Pane, Session, Snapshot, text},
    terminal::{Screen, process, tmux},
};
use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};
use std::time::Duration;

/// At the start of a line, these blink while a dialog waits.
const BLINKING: [char; 3] = ['●', '⏺', ' '];

/// Refused unless the agent itself is in front: what else is in the pane is not the session's.
pub async fn own_screen<'a>(bridge: &Bridge, session: &'a Session) -> Result<(&'a Pane, Screen)> {
    let why = |key| say!(bridge.config(), key, name = session.name);
    ensure!(session.is_live(), why("has_ended"));
    let (pane, _) = session.terminal().with_context(|| why("no_pane"))?;
    let screen = tmux::screen(pane).await.ok().with_context(|| why("no_pane"))?;
    ensure!(is_in_front(session, &screen), why("not_in_front"));
    Ok((pane, screen))
}

pub async fn screen(bridge: &Bridge, session: &Session) -> Result<Snapshot> {
    Ok(snapshot(bridge, &own_screen(bridge, session).await?.1))
}

/// The screen once it has changed from `before` and come to rest, or has had time to.
pub async fn screen_at_rest(bridge: &Bridge, session: &Session, before: &str) -> Result<Snapshot> {
    let mut last = screen(bridge, session).await?;
    for _ in 0..10 {
        tokio::time::sleep(Duration::from_millis(200)).await;
        let earlier = std::mem::replace(&mut last, screen(bridge, session).await?).digest;
        if earlier == last.digest && earlier != before {
            break;
        }
    }
    Ok(last)
}

pub fn snapshot(bridge: &Bridge, screen: &Screen) -> Snapshot {
    let steady = |lines: &[String]| -> Vec<String> {
        lines.iter().map(|line| line.strip_prefix(BLINKING).unwrap_or(line).into()).collect()
    };
    // OpenCode marks the chosen option by its background alone.
    let marked = screen.runs.iter().flatten().filter_map(|run| Some((run.style.ground?, &run.text)));
    let seen = (steady(&screen.lines), steady(&screen.solid), screen.cursor, Vec::from_iter(marked));
    let digest = Sha256::digest(format!("{seen:?}"));
    Snapshot { text: text::reveal(&bridge.config().mask(&screen.text())), digest: hex::encode(&digest[..8]) }
}

/// Whether keys typed at that screen would reach this very session.
pub fn is_in_front(session: &Session, screen: &Screen) -> bool {
    let is_shown = session.viewer.is_none() || agents::of(session.agent).is_showing(&session.origin, screen);
    is_shown && session.terminal().is_some_and(|(_, owner)| process::is_foreground_of(owner, &screen.tty))
}

/// Whether its screen says that it will go on by itself once its usage limit is reset.
pub async fn resumes_itself(bridge: &Bridge, session: &Session) -> bool {
    own_screen(bridge, session)
        .await
        .is_ok_and(|(_, screen)| agents::of(session.agent).controls().resumes_itself(&screen))
}
