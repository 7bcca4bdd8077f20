//! Watching an open request for what no event reports: an answer at the desk, or a hook that has gone.

use super::{Bridge, presence::last_key_outside_tmux};
use crate::{
    agents::{self, View},
    model::{Actor, AgentKind, Decision, Origin, Request, Session, ToolCall, since},
    store::Topic,
    terminal::{process, tmux},
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};

/// Long enough for an agent to redraw, or to finish exiting.
const REDRAW: Duration = Duration::from_millis(300);

/// A dialog that was announced this long ago, and has never been seen, was answered before the first look.
const NEVER_SHOWN: Duration = Duration::from_secs(20);

impl Bridge {
    pub(super) async fn follow_requests(self: Arc<Self>) {
        self.one_task_each(Topic::Requests, |db| db.open_request_ids(), Self::follow).await;
    }

    pub(super) fn still_open(&self, id: &str) -> Result<Option<(Request, Option<Session>)>> {
        self.store.read(|db| {
            let Some(request) = db.request(id)?.filter(|request| request.settled.is_none()) else { return Ok(None) };
            let session = request.session.as_deref().map_or(Ok(None), |id| db.session(id))?;
            Ok(Some((request, session)))
        })
    }

    async fn follow(self: Arc<Self>, id: String) -> Result<()> {
        while let Some((request, session)) = self.still_open(&id)? {
            let locks_desk = session.as_ref().filter(|session| hides_dialog(session, &request));
            if let Some(session) = locks_desk
                && self.is_wanted_at_desk(session, &request).await
            {
                self.work(|work| work.if_open(&id, |request| work.let_go(request)))?;
            }
            // Often at first, when the desk is most likely to answer; a long wait costs next to nothing.
            let longest = Duration::from_secs(if locks_desk.is_some() { 1 } else { 5 });
            let pause = (since(request.opened_at) / 4).clamp(REDRAW, longest);
            if request.let_go {
                let _ = tokio::time::timeout(pause, self.key_wanted(&id)).await;
                self.press_in_dialog(&id).await?;
            } else {
                tokio::time::sleep(pause).await;
            }
            if request.waiter.is_some_and(|waiter| !process::is_alive(waiter)) {
                self.waiter_left(&id).await?;
            }
            self.look_at_desk(&id).await?;
        }
        Ok(())
    }

    async fn is_wanted_at_desk(&self, session: &Session, request: &Request) -> bool {
        match session.origin.pane {
            // Outside tmux the phone cannot answer afterwards. So unless the whole session is held up, only a key
            // pressed since it opened counts.
            None if last_key_outside_tmux(session).is_some_and(|at| at > request.opened_at) => true,
            None if request.subagent.is_some() => false,
            _ => self.at_desk(session).await.is_some(),
        }
    }

    /// After a Yes at the desk nothing fires until the tool ends, but the dialog is gone from the screen.
    pub(super) async fn look_at_desk(&self, id: &str) -> Result<()> {
        let Some((request, Some(session))) = self.still_open(id)? else { return Ok(()) };
        let Some(pane) = session.origin.pane.as_ref().filter(|_| !hides_dialog(&session, &request)) else {
            return Ok(());
        };
        let agent = agents::of(session.agent);
        let was_missed = !agent.capabilities().hook_decides && since(request.opened_at) > NEVER_SHOWN;
        match tmux::screen(pane).await.map(|screen| agent.view(&screen)) {
            Ok(View::Input { .. }) if request.dialog_seen || was_missed => {
                self.settle_if_open(id, Decision::Desk { ran: false }, Actor::desk())
            }
            Ok(View::Other) if !request.dialog_seen => self.work(|work| {
                work.if_open(id, |request| work.db.save_request(&Request { dialog_seen: true, ..request }))
            }),
            _ => Ok(()),
        }
    }

    /// The hook was ended: by Esc at the desk, or with its agent.
    pub async fn waiter_left(&self, id: &str) -> Result<()> {
        // A hook can also leave just before its dialog is drawn.
        tokio::time::sleep(REDRAW * 3).await;
        let Some((request, session)) = self.still_open(id)? else { return Ok(()) };
        // One that is still running has only lost its connection, and will be back.
        if request.let_go || request.waiter.is_some_and(process::is_alive) {
            return Ok(());
        }
        // It gave up, as after a long outage, and the agent is still asking.
        if let Some(session) = &session
            && shows_dialog(session.agent, &session.origin, &request.call).await
        {
            return self.work(|work| work.if_open(id, |request| work.let_go(request)));
        }
        match session.is_some_and(|session| session.origin.process.is_none_or(process::is_alive)) {
            true => self.settle_if_open(id, Decision::Desk { ran: false }, Actor::desk()),
            false => self.settle_if_open(id, Decision::Gone, Actor::hailer()),
        }
    }

    pub(super) fn settle_if_open(&self, id: &str, decision: Decision, by: Actor) -> Result<()> {
        self.work(|work| work.if_open(id, |request| work.settle(request, decision, by).map(drop)))
    }
}

pub(super) async fn shows_dialog(agent: AgentKind, origin: &Origin, call: &ToolCall) -> bool {
    let Some((pane, owner)) = origin.pane.as_ref().zip(origin.process.filter(|owner| process::is_alive(*owner))) else {
        return false;
    };
    let screen = tmux::screen(pane).await.ok().filter(|screen| process::is_foreground_of(owner, &screen.tty));
    screen.and_then(|screen| agents::of(agent).dialog(&screen)).is_some_and(|dialog| dialog.asks_about(call))
}

fn hides_dialog(session: &Session, request: &Request) -> bool {
    !request.let_go && agents::of(session.agent).hides_dialog(request.subagent.is_some())
}
