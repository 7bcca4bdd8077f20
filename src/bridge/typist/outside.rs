//! Getting a reply to a session that has no pane to type into.

use super::Try;
use crate::{
    agents,
    bridge::Bridge,
    model::{Process, Reply, Session},
    program,
    terminal::process,
};
use anyhow::Result;
use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};
use tokio::sync::oneshot;

/// The background hooks that wait for a reply, by their agent's pid.
#[derive(Default)]
pub struct Listeners(Mutex<HashMap<i32, (Process, oneshot::Sender<String>)>>);

impl Listeners {
    fn open(&self) -> MutexGuard<'_, HashMap<i32, (Process, oneshot::Sender<String>)>> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|_, (_, hook)| !hook.is_closed());
        all
    }
}

impl Bridge {
    /// The next reply for that agent. None once a newer hook has taken over: the agent never ends the older one.
    pub async fn listen(&self, agent: Process) -> Option<String> {
        let (sender, receiver) = oneshot::channel();
        self.listeners.open().insert(agent.pid, (agent, sender));
        receiver.await.ok()
    }

    pub(super) async fn hand_over(&self, session: &Session, reply: &Reply) -> Result<Try> {
        let Some(agent) = session.origin.process.filter(|agent| process::is_alive(*agent)) else {
            return Ok(Try::Never("reply_ended"));
        };
        if !self.store.read(|db| db.open_requests_of(&session.id))?.is_empty() {
            return Ok(Try::Later("queued_dialog"));
        }
        let _step = self.under_way().await;
        let command = agents::of(session.agent).queue_command(session, &reply.message.text);
        if command.is_none() && self.listeners.open().get(&agent.pid).is_none_or(|(own, _)| *own != agent) {
            return Ok(Try::Later("queued_no_hook"));
        }
        if !self.begin_sending(reply)? {
            return Ok(Try::Later("queued_behind"));
        }
        let Some(command) = command else {
            let sent = self.listeners.open().remove(&agent.pid).map(|(_, hook)| hook.send(reply.message.text.clone()));
            return Ok(if sent == Some(Ok(())) { Try::Sent } else { Try::Never("reply_no_way") });
        };
        Ok(match program::output(&mut command.into(), &[], Duration::from_secs(30)).await {
            Ok(_) => Try::Taken("reply_in_queue"),
            Err(error) => {
                tracing::warn!("{}: {error:#}", session.name);
                Try::Doubt("reply_queue_failed")
            }
        })
    }
}
