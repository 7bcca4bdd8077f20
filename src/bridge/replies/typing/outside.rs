//! Getting a reply to a session that has no pane to type into.

use super::Try;
use crate::{
    agents,
    bridge::Bridge,
    model::{Manner, Process, Reply, Session, State},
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

    pub(super) fn has(&self, agent: Process) -> bool {
        self.open().get(&agent.pid).is_some_and(|(own, _)| *own == agent)
    }

    /// False if no hook of that agent's was there to take it.
    pub(super) fn hand(&self, agent: Process, text: String) -> bool {
        self.has(agent) && self.open().remove(&agent.pid).is_some_and(|(_, hook)| hook.send(text).is_ok())
    }
}

/// The next reply for that agent. None once a newer hook has taken over: the agent never ends the older one.
pub async fn listen(bridge: &Bridge, agent: Process) -> Option<String> {
    let (sender, receiver) = oneshot::channel();
    bridge.listeners.open().insert(agent.pid, (agent, sender));
    receiver.await.ok()
}

pub(super) async fn hand_over(bridge: &Bridge, session: &Session, reply: &Reply) -> Result<Try> {
    let Some(agent) = session.origin.process.filter(|agent| process::is_alive(*agent)) else {
        return Ok(Try::Never("reply_ended"));
    };
    if reply.manner == Manner::Command {
        return Ok(Try::Never("reply_not_shown"));
    }
    if !bridge.store.read(|db| db.open_requests_of(&session.id))?.is_empty() {
        return Ok(Try::Later("queued_dialog"));
    }
    let _step = bridge.under_way().await;
    let command = agents::of(session.agent).queue_command(session, &reply.message.text);
    let is_listening = bridge.listeners.has(agent);
    // In the middle of a turn, nothing would confirm what a hook hands over.
    if command.is_none() && (!is_listening || session.state == State::Working) {
        return Ok(Try::Later("queued_no_hook"));
    }
    if !super::begin_sending(bridge, session, reply)? {
        return Ok(Try::Later("queued_behind"));
    }
    let Some(command) = command else {
        let is_sent = bridge.listeners.hand(agent, reply.message.text.clone());
        return Ok(if is_sent { Try::Sent } else { Try::Never("reply_no_way") });
    };
    Ok(match program::output(&mut command.into(), &[], Duration::from_secs(30)).await {
        Ok(_) => Try::Taken("reply_in_queue"),
        Err(error) => {
            tracing::warn!("{}: {error:#}", session.name);
            Try::Doubt("reply_queue_failed")
        }
    })
}
