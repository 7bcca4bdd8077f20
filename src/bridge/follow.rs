//! Watching an open request for what no event reports: an answer at the desk, or a hook that has gone.

use super::Bridge;
use crate::{
    agents::{self, View},
    model::{Actor, Decision, Request, Session, since},
    store::Topic,
    terminal::{process, tmux},
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};

/// Long enough for an agent to redraw, or to finish exiting.
const REDRAW: Duration = Duration::from_millis(300);

impl Bridge {
    pub(super) async fn follow_requests(self: Arc<Self>) {
        self.one_task_each(Topic::Requests, |db| db.open_request_ids(), Self::follow).await;
    }

    fn still_open(&self, id: &str) -> Result<Option<(Request, Option<Session>)>> {
        self.store.read(|db| {
            let Some(request) = db.request(id)?.filter(|request| request.settled.is_none()) else { return Ok(None) };
            let session = request.session.as_deref().map_or(Ok(None), |id| db.session(id))?;
            Ok(Some((request, session)))
        })
    }

    /// Applies a change unless the request was settled in the meantime.
    fn if_open(&self, id: &str, change: impl FnOnce(&super::Work, Request) -> Result<()>) -> Result<()> {
        self.work(|work| match work.db.request(id)? {
            Some(request) if request.settled.is_none() => change(work, request),
            _ => Ok(()),
        })
    }

    async fn follow(self: Arc<Self>, id: String) -> Result<()> {
        while let Some((request, _)) = self.still_open(&id)? {
            // Often at first, when the desk is most likely to answer; a long wait costs next to nothing.
            tokio::time::sleep((since(request.opened_at) / 4).clamp(REDRAW, Duration::from_secs(5))).await;
            if request.waiter.is_some_and(|waiter| !process::is_alive(waiter)) {
                self.waiter_left(&id).await?;
            }
            self.look_at_desk(&id).await?;
        }
        Ok(())
    }

    /// After a Yes at the desk nothing fires until the tool ends, but the dialog is gone from the screen.
    pub(super) async fn look_at_desk(&self, id: &str) -> Result<()> {
        let Some((request, Some(session))) = self.still_open(id)? else { return Ok(()) };
        let agent = agents::of(session.agent);
        let Some(pane) = session.origin.pane.filter(|_| !agent.hides_dialog(request.subagent.is_some())) else {
            return Ok(());
        };
        match tmux::screen(&pane).await.map(|screen| agent.view(&screen)) {
            Ok(View::Input { .. }) if request.dialog_seen => self.if_open(id, |work, request| {
                work.settle(request, Decision::Desk { ran: false }, Actor::desk()).map(drop)
            }),
            Ok(View::Other) if !request.dialog_seen => {
                self.if_open(id, |work, request| work.db.save_request(&Request { dialog_seen: true, ..request }))
            }
            _ => Ok(()),
        }
    }

    /// The hook was ended: by Esc at the desk, or with its agent.
    pub async fn waiter_left(&self, id: &str) -> Result<()> {
        tokio::time::sleep(REDRAW).await;
        let Some((request, session)) = self.still_open(id)? else { return Ok(()) };
        // One that is still running has only lost its connection, and will be back.
        if request.waiter.is_some_and(process::is_alive) {
            return Ok(());
        }
        let is_there = session.is_some_and(|session| session.origin.process.is_none_or(process::is_alive));
        let (decision, by) =
            if is_there { (Decision::Desk { ran: false }, Actor::desk()) } else { (Decision::Gone, Actor::hailer()) };
        self.if_open(id, |work, request| work.settle(request, decision, by).map(drop))
    }
}
