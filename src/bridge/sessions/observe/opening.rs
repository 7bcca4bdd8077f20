//! Watching an agent that hailer has started, until it reaches its input box. Before that no hook may run, while it can
//! ask whether to trust the folder, or die.

use super::{dialogs, dialogs::last_lines};
use crate::{
    agents,
    agents::{Activity, View},
    bridge::{Bridge, alerts, desk, sessions::life},
    config::say,
    model::*,
    store::Topic,
    terminal::{process, tmux, window},
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};
use tokio::time::{Instant, sleep};

/// An agent can draw its input box first, and then a dialog over it.
const READY_AFTER: Duration = Duration::from_secs(3);
const ASKS_AFTER: Duration = Duration::from_secs(1);
/// A screen that is not known to be a dialog, such as a login, counts as one once it has stood still for this long.
const STUCK_AFTER: Duration = Duration::from_secs(15);

pub async fn watch_openings(bridge: Arc<Bridge>) {
    bridge.one_task_each(Topic::Sessions, |db| db.opening_session_ids(), watch_opening).await;
}

async fn watch_opening(bridge: Arc<Bridge>, id: String) -> Result<()> {
    let mut last = None;
    while let Some(session @ Session { opening: Some(opening), .. }) = &bridge.store.read(|db| db.session(&id))? {
        if !process::is_alive(opening.process) {
            return report_death(&bridge, session, opening).await;
        }
        let (agent, screen) = (agents::of(session.agent), tmux::screen(&opening.pane).await.unwrap_or_default());
        let is_ready = agent.view(&screen) != View::Other || session.state == State::Working;
        let asks = agent.activity(&screen) == Some(Activity::Blocked);
        let look = (is_ready, asks, if is_ready || asks { String::new() } else { screen.text() });
        last.take_if(|(earlier, _)| *earlier != look);
        let steady = last.get_or_insert((look, Instant::now())).1.elapsed();
        if is_ready && steady >= READY_AFTER {
            let _ = window::release(&opening.pane).await;
            bridge.observers.wake(&id);
            return bridge.work(|work| work.db.save_session(&Session { opening: None, ..work.session_called(&id)? }));
        }
        if !is_ready && session.is_live() && steady >= if asks { ASKS_AFTER } else { STUCK_AFTER } {
            bridge.work(|work| {
                dialogs::seen_blocked(work, &work.session_called(&id)?, Some(desk::snapshot(&bridge, &screen)))
            })?;
        }
        sleep((steady / 4).clamp(Duration::from_millis(200), Duration::from_secs(5))).await;
    }
    Ok(())
}

async fn report_death(bridge: &Bridge, session: &Session, opening: &Opening) -> Result<()> {
    let mut shown = String::new();
    for _ in 0..40 {
        match window::close_dead(&opening.pane).await {
            Ok(None) => sleep(Duration::from_millis(50)).await,
            Ok(Some(text)) => {
                shown = text;
                break;
            }
            Err(_) => break,
        }
    }
    bridge.work(|work| {
        let mut session = work.session_called(&session.id)?;
        // Otherwise its owner has ended it, or started it again.
        let Some(opening) = session.opening.take_if(|own| own.process == opening.process) else { return Ok(()) };
        let lines = text::reveal(&work.config.mask(&last_lines(&shown, 15)));
        session.last_message.clone_from(&lines);
        life::end(work, &mut session)?;
        work.db.save_session(&session)?;
        if now() < opening.awaited_until {
            return Ok(());
        }
        let title = say!(work.config, "died_starting", name = session.name);
        let (subtitle, blocks) = (alerts::place(work, &session, None), vec![Block::Code(lines)]);
        let card = Card { kind: CardKind::Failure, title, subtitle, blocks, ..Card::default() };
        alerts::post(work, Card { session: Some(session.id), ..card }).map(drop)
    })
}
