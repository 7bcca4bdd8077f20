//! Delivering queued replies, one at a time for each session.

mod doubt;
mod keyboards;
mod orders;
mod outside;
mod pane;

pub use outside::listen;

pub use keyboards::{Hands, Keyboards};
pub use orders::give_order;
pub use outside::Listeners;
pub use pane::type_command;

use super::queue;
use crate::{
    agents,
    agents::transcript,
    bridge::{Bridge, alerts, desk, desk::screen_card},
    model::{Manner, Reply, ReplyState, Session, now, since},
    store::Topic,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};
use tokio::time::{Instant, timeout};

/// How long the agent gets to report the prompt.
const CONFIRM_WITHIN: Duration = Duration::from_secs(12);
/// Most obstacles pass in a moment, and are not worth a message.
const MENTION_AFTER: Duration = Duration::from_millis(1500);

const COMMAND_DRAWS_WITHIN: Duration = Duration::from_millis(500);

/// How one try ended. The text is the key of a template that says why.
enum Try {
    Sent,
    /// The agent has it, and no event need follow.
    Taken(&'static str),
    Later(&'static str),
    Never(&'static str),
    /// Some of it may have arrived.
    Doubt(&'static str),
}

pub async fn deliver(bridge: Arc<Bridge>) {
    bridge.one_task_each(Topic::Replies, |db| db.sessions_with_open_replies(false), deliver_next).await;
}

async fn deliver_next(bridge: Arc<Bridge>, session: String) -> Result<()> {
    let started = Instant::now();
    let mut mentioned = "";
    let mut requests = bridge.store.watch(Topic::Requests);
    loop {
        let news = bridge.store.watch_any([Topic::Events, Topic::Replies]);
        let session = bridge.session(&session)?;
        let Some(reply) = bridge.look(|work| queue::next_reply(work, &session))? else {
            if !bridge.store.read(|db| db.open_replies_of(&session.id))?.is_empty() {
                news.await;
            }
            return Ok(());
        };
        // Found in this state, it was cut off by a crash.
        if reply.state == ReplyState::Sending {
            return doubt::settle_after_crash(&bridge, &reply).await;
        }
        let is_shown = session.viewer.is_none() || desk::own_screen(&bridge, &session).await.is_ok();
        let tried = match session.desk().filter(|_| is_shown) {
            // Whether that turn is over is about to be known.
            _ if session.pending_stop.as_ref().is_some_and(|stop| since(stop.at) < MENTION_AFTER) => {
                Try::Later("queued_busy")
            }
            _ if agents::of(session.agent).capabilities().takes_orders => {
                orders::order_prompt(&bridge, &session, &reply).await?
            }
            Some(pane) => pane::type_reply(&bridge, &session, pane, &reply).await?,
            None => outside::hand_over(&bridge, &session, &reply).await?,
        };
        match tried {
            Try::Sent if reply.manner == Manner::Command => return show_result(&bridge, &session, &reply).await,
            Try::Taken(how) => {
                let _ = timeout(CONFIRM_WITHIN, reply_when(&bridge, &reply.id, |reply| !reply.state.is_open())).await;
                return report_if_open(&bridge, &reply, ReplyState::Delivered, how);
            }
            Try::Sent => return doubt::await_proof(&bridge, &reply, CONFIRM_WITHIN, "reply_unconfirmed").await,
            Try::Doubt(why) => return doubt::await_proof(&bridge, &reply, Duration::from_secs(1), why).await,
            Try::Never(why) => return report_if_open(&bridge, &reply, ReplyState::Failed, why),
            Try::Later(why) if why != mentioned && started.elapsed() >= MENTION_AFTER => {
                mentioned = why;
                mention_wait(&bridge, &reply, why)?;
            }
            Try::Later(_) => {}
        }
        // No event says that a picker closed, so the screen is read again, less often as the wait grows.
        requests
            .changed_within((started.elapsed() / 4).clamp(Duration::from_millis(100), Duration::from_secs(3)))
            .await;
    }
}

/// An agent's own command answers on the screen, often with a dialog.
async fn show_result(bridge: &Bridge, session: &Session, reply: &Reply) -> Result<()> {
    tokio::time::sleep(COMMAND_DRAWS_WITHIN).await;
    let screen = desk::screen_at_rest(bridge, session, "").await;
    report_if_open(bridge, reply, ReplyState::Delivered, "command_sent")?;
    let Ok(screen) = screen else { return Ok(()) };
    bridge.work(|work| alerts::post(work, reply.message.answer(screen_card(work.config, session, &screen))).map(drop))
}

fn mention_wait(bridge: &Bridge, next: &Reply, why: &str) -> Result<()> {
    bridge.work(|work| {
        let waiting = work.db.open_replies_of(&next.session)?.into_iter();
        let waiting = waiting.filter(|reply| reply.state == ReplyState::Queued);
        let mut untold = waiting.filter(|reply| reply.id == next.id || reply.note.is_empty());
        untold.try_for_each(|mut reply| queue::report(work, &mut reply, ReplyState::Queued, why))
    })
}

fn report_if_open(bridge: &Bridge, reply: &Reply, state: ReplyState, key: &str) -> Result<()> {
    bridge.work(|work| match work.db.reply(&reply.id)? {
        Some(mut reply) if reply.state.is_open() => queue::report(work, &mut reply, state, key),
        _ => Ok(()),
    })
}

/// Claims a reply for sending. False if it is no longer queued.
fn begin_sending(bridge: &Bridge, session: &Session, reply: &Reply) -> Result<bool> {
    let sent = Some((now(), session.transcript_path.as_deref().and_then(transcript::size).unwrap_or(0)));
    bridge.work(|work| match work.db.reply(&reply.id)? {
        Some(reply) if reply.state == ReplyState::Queued => {
            work.db.save_reply(&Reply { state: ReplyState::Sending, sent, ..reply }).map(|()| true)
        }
        _ => Ok(false),
    })
}

/// Undoes `begin_sending`, for a reply of which nothing has arrived.
fn back_to_queue(bridge: &Bridge, reply: &Reply) -> Result<()> {
    bridge.work(|work| match work.db.reply(&reply.id)? {
        Some(reply) if reply.state == ReplyState::Sending => {
            work.db.save_reply(&Reply { state: ReplyState::Queued, sent: None, ..reply })
        }
        _ => Ok(()),
    })
}

pub async fn reply_when(bridge: &Bridge, id: &str, ready: impl Fn(&Reply) -> bool) -> Result<Option<Reply>> {
    let mut watch = bridge.store.watch(Topic::Replies);
    loop {
        match bridge.store.read(|db| db.reply(id))? {
            Some(reply) if !ready(&reply) => watch.changed().await,
            found => return Ok(found),
        }
    }
}
