//! Delivering queued replies, one at a time for each session.

mod keyboards;
mod outside;
mod typing;

pub use keyboards::Keyboards;
pub use outside::Listeners;
pub use typing::DESK_PAUSE;

use super::Bridge;
use crate::{
    model::{Manner, Reply, ReplyState},
    store::Topic,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};
use tokio::time::{Instant, timeout};

/// How long the agent gets to report the prompt.
const CONFIRM_WITHIN: Duration = Duration::from_secs(12);
/// Most obstacles pass in a moment, and are not worth a message.
const MENTION_AFTER: Duration = Duration::from_millis(1500);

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

impl Bridge {
    pub(super) async fn deliver_replies(self: Arc<Self>) {
        self.one_task_each(Topic::Replies, |db| db.sessions_with_open_replies(false), Self::deliver_next).await;
    }

    async fn deliver_next(self: Arc<Self>, session: String) -> Result<()> {
        let started = Instant::now();
        let mut mentioned = "";
        let mut requests = self.store.watch(Topic::Requests);
        loop {
            let news = self.store.watch_any([Topic::Events, Topic::Replies]);
            let session = self.session(&session)?;
            let Some(reply) = self.look(|work| work.next_reply(&session))? else {
                if !self.store.read(|db| db.open_replies_of(&session.id))?.is_empty() {
                    news.await;
                }
                return Ok(());
            };
            // Found in this state, it was cut off by a crash. It is never typed again.
            if reply.state == ReplyState::Sending {
                return self.await_proof(&reply, Duration::from_secs(3), "reply_cut_off").await;
            }
            let tried = match &session.origin.pane {
                Some(pane) => self.type_reply(&session, pane, &reply).await?,
                None => self.hand_over(&session, &reply).await?,
            };
            match tried {
                Try::Sent if reply.manner == Manner::Command => {
                    return self.report_if_open(&reply, ReplyState::Delivered, "command_sent");
                }
                Try::Taken(how) => {
                    let _ = timeout(CONFIRM_WITHIN, self.reply_when(&reply.id, |reply| !reply.state.is_open())).await;
                    return self.report_if_open(&reply, ReplyState::Delivered, how);
                }
                Try::Sent => return self.await_proof(&reply, CONFIRM_WITHIN, "reply_unconfirmed").await,
                Try::Doubt(why) => return self.await_proof(&reply, Duration::from_secs(1), why).await,
                Try::Never(why) => return self.report_if_open(&reply, ReplyState::Failed, why),
                Try::Later(why) if why != mentioned && started.elapsed() >= MENTION_AFTER => {
                    mentioned = why;
                    self.mention_wait(&reply, why)?;
                }
                Try::Later(_) => {}
            }
            // No event says that a picker closed, so the screen is read again, less often as the wait grows.
            requests
                .changed_within((started.elapsed() / 4).clamp(Duration::from_millis(100), Duration::from_secs(3)))
                .await;
        }
    }

    fn mention_wait(&self, next: &Reply, why: &str) -> Result<()> {
        self.work(|work| {
            let waiting = work.db.open_replies_of(&next.session)?.into_iter();
            let mut untold = waiting.filter(|reply| reply.id == next.id || reply.note.is_empty());
            untold.try_for_each(|mut reply| work.report(&mut reply, ReplyState::Queued, why))
        })
    }

    fn report_if_open(&self, reply: &Reply, state: ReplyState, key: &str) -> Result<()> {
        self.work(|work| match work.db.reply(&reply.id)? {
            Some(mut reply) if reply.state.is_open() => work.report(&mut reply, state, key),
            _ => Ok(()),
        })
    }

    /// Claims a reply for sending. False if it is no longer queued.
    fn begin_sending(&self, reply: &Reply) -> Result<bool> {
        self.work(|work| match work.db.reply(&reply.id)? {
            Some(reply) if reply.state == ReplyState::Queued => {
                work.db.save_reply(&Reply { state: ReplyState::Sending, ..reply }).map(|()| true)
            }
            _ => Ok(false),
        })
    }

    async fn await_proof(&self, reply: &Reply, limit: Duration, otherwise: &str) -> Result<()> {
        let _ = timeout(limit, self.reply_when(&reply.id, |reply| !reply.state.is_open())).await;
        self.report_if_open(reply, ReplyState::Unconfirmed, otherwise)
    }

    pub async fn reply_when(&self, id: &str, ready: impl Fn(&Reply) -> bool) -> Result<Option<Reply>> {
        let mut watch = self.store.watch(Topic::Replies);
        loop {
            match self.store.read(|db| db.reply(id))? {
                Some(reply) if !ready(&reply) => watch.changed().await,
                found => return Ok(found),
            }
        }
    }
}
