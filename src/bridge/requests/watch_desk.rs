//! Watching an open request for what no event reports: an answer at the desk, or a hook that has gone.

use super::{answer_by_key, settle};
use crate::{
    agents,
    agents::{Activity, View},
    bridge::{Bridge, alerts, desk, sessions},
    model::{Actor, AgentKind, Ask, Decision, Origin, Request, Session, ToolCall, since},
    store::Topic,
    terminal::{Screen, process, tmux},
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};

/// Long enough for an agent to redraw, or to finish exiting.
const REDRAW: Duration = Duration::from_millis(300);

/// A dialog that was announced this long ago, and has never been seen, was answered before the first look.
const NEVER_SHOWN: Duration = Duration::from_secs(20);

/// Requests that are made closer together than this may get their dialogs in either order.
pub const CLEARLY_LATER: Duration = Duration::from_secs(1);

pub async fn watch_requests(bridge: Arc<Bridge>) {
    bridge.one_task_each(Topic::Requests, |db| db.open_request_ids(), watch).await;
}

pub(super) fn still_open(bridge: &Bridge, id: &str) -> Result<Option<(Request, Option<Session>)>> {
    bridge.store.read(|db| {
        let Some(request) = db.request(id)?.filter(|request| request.settled.is_none()) else { return Ok(None) };
        let session = request.session.as_deref().map_or(Ok(None), |id| db.session(id))?;
        Ok(Some((request, session)))
    })
}

async fn watch(bridge: Arc<Bridge>, id: String) -> Result<()> {
    while let Some((request, session)) = still_open(&bridge, &id)? {
        session.iter().try_for_each(|session| alerts::add_context(&bridge, &request, session))?;
        let locks_desk = session.as_ref().filter(|session| hides_dialog(session, &request));
        if let Some(session) = locks_desk
            && is_wanted_at_desk(&bridge, session, &request).await
        {
            bridge.work(|work| settle::if_open(work, &id, |request| settle::let_go(work, request)))?;
        }
        // Often at first, when the desk is most likely to answer; a long wait costs next to nothing.
        let longest = Duration::from_secs(if locks_desk.is_some() { 1 } else { 5 });
        let pause = (since(request.opened_at) / 4).clamp(REDRAW, longest);
        if request.let_go {
            let _ = tokio::time::timeout(pause, answer_by_key::key_wanted(&bridge, &id)).await;
            answer_by_key::press_in_dialog(&bridge, &id).await?;
        } else {
            tokio::time::sleep(pause).await;
        }
        if request.waiter.is_some_and(|waiter| !process::is_alive(waiter)) {
            waiter_left(&bridge, &id).await?;
        }
        look_at_desk(&bridge, &id).await?;
    }
    Ok(())
}

async fn is_wanted_at_desk(bridge: &Bridge, session: &Session, request: &Request) -> bool {
    let last_key = alerts::last_key(bridge, session).await.ok().flatten();
    let is_back = last_key.is_some_and(|at| at > request.opened_at);
    let is_there = last_key.is_some_and(|at| since(at) < bridge.config().presence.away_after.0);
    // Outside tmux the phone cannot answer afterwards. So unless the whole session is held up, only a key pressed
    // since it opened counts.
    is_back || (is_there && (session.desk().is_some() || request.subagent.is_none()))
}

/// After a Yes at the desk nothing fires until the tool ends, but the dialog is gone from the screen.
pub async fn look_at_desk(bridge: &Bridge, id: &str) -> Result<()> {
    let Some((request, Some(session))) = still_open(bridge, id)? else { return Ok(()) };
    if request.direct || session.terminal().is_none() || hides_dialog(&session, &request) {
        return Ok(());
    }
    let agent = agents::of(session.agent);
    // Its terminal may be showing another conversation.
    if agent.capabilities().reports_endings && request.ask != Ask::Dialog {
        return Ok(());
    }
    let was_missed = !agent.capabilities().hook_decides && since(request.opened_at) > NEVER_SHOWN;
    // Closing its card would only have the observer open another.
    if request.ask == Ask::Dialog && sessions::read_activity(bridge, &session).await.activity == Some(Activity::Blocked)
    {
        return Ok(());
    }
    let Ok((_, screen)) = desk::own_screen(bridge, &session).await else { return Ok(()) };
    // An agent that announces its dialog before it draws it can also hide its box for a frame in between.
    let is_dialog = agent.capabilities().hook_decides || agent.activity(&screen) == Some(Activity::Blocked);
    match agent.view(&screen) {
        View::Input { .. } if request.dialog_seen || was_missed => {
            settle_if_open(bridge, id, Decision::Desk { ran: false }, Actor::desk())
        }
        View::Other if shows_later_dialog(bridge, &session, &request, &screen)? => {
            settle_if_open(bridge, id, Decision::Desk { ran: false }, Actor::desk())
        }
        View::Other if is_dialog && !request.dialog_seen => bridge.work(|work| {
            settle::if_open(work, id, |request| work.db.save_request(&Request { dialog_seen: true, ..request }))
        }),
        _ => Ok(()),
    }
}

/// One of the main agent's dialogs can follow another with no input box in between.
fn shows_later_dialog(bridge: &Bridge, session: &Session, request: &Request, screen: &Screen) -> Result<bool> {
    let agent = agents::of(session.agent);
    let is_in_turn = agent.capabilities().asks_in_turn && request.subagent.is_none();
    let dialog = agent.dialog(screen).filter(|dialog| is_in_turn && !dialog.might_ask_about(&request.call));
    let Some(dialog) = dialog else { return Ok(false) };
    let is_later = |other: &Request| other.subagent.is_none() && other.opened_at > request.opened_at + CLEARLY_LATER;
    let open = bridge.store.read(|db| db.open_dialogs_of(&session.id))?;
    Ok(open.iter().any(|other| is_later(other) && dialog.might_ask_about(&other.call)))
}

/// The hook left before the service had got to its request. That says nothing of what happened at the desk.
pub async fn waiter_gave_up(bridge: &Bridge, id: &str) -> Result<()> {
    tokio::time::sleep(REDRAW * 2).await;
    bridge.work(|work| {
        settle::if_open(work, id, |request| match request.waiter.is_some_and(|waiter| !process::is_alive(waiter)) {
            true => settle::let_go(work, request),
            false => Ok(()),
        })
    })?;
    waiter_left(bridge, id).await
}

/// The hook was ended: by Esc at the desk, or with its agent.
pub async fn waiter_left(bridge: &Bridge, id: &str) -> Result<()> {
    // A hook can also leave just before its dialog is drawn.
    tokio::time::sleep(REDRAW * 3).await;
    let Some((request, session)) = still_open(bridge, id)? else { return Ok(()) };
    // One that is still running has only lost its connection, and will be back.
    if request.let_go || request.waiter.is_some_and(process::is_alive) {
        return Ok(());
    }
    let session = session.filter(|_| !request.direct);
    // It gave up, as after a long outage, and the agent is still asking.
    if let Some(session) = &session
        && shows_dialog(session.agent, &session.origin, &request.call).await
    {
        return bridge.work(|work| settle::if_open(work, id, |request| settle::let_go(work, request)));
    }
    match session.is_some_and(|session| session.origin.process.is_none_or(process::is_alive)) {
        true => settle_if_open(bridge, id, Decision::Desk { ran: false }, Actor::desk()),
        false => settle_if_open(bridge, id, Decision::Gone, Actor::hailer()),
    }
}

pub(super) fn settle_if_open(bridge: &Bridge, id: &str, decision: Decision, by: Actor) -> Result<()> {
    bridge.work(|work| settle::if_open(work, id, |request| settle::settle(work, request, decision, by).map(drop)))
}

/// The screen of an agent that is in the foreground of its pane.
pub async fn screen_of(origin: &Origin) -> Option<Screen> {
    let (pane, owner) = origin.pane.as_ref().zip(origin.process.filter(|owner| process::is_alive(*owner)))?;
    tmux::screen(pane).await.ok().filter(|screen| process::is_foreground_of(owner, &screen.tty))
}

async fn shows_dialog(agent: AgentKind, origin: &Origin, call: &ToolCall) -> bool {
    let (Some(screen), agent) = (screen_of(origin).await, agents::of(agent)) else { return false };
    // One that is behind a draft is read, and checked, before any key is pressed in it.
    agent.is_behind_draft(&screen) || agent.dialog(&screen).is_some_and(|dialog| dialog.asks_about(call))
}

pub fn hides_dialog(session: &Session, request: &Request) -> bool {
    !request.let_go
        && !request.direct
        && agents::of(session.agent).hides_dialog(&request.call, request.subagent.is_some())
}
