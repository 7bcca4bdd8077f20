//! A session's start, its name, its changes of state and its end.

use super::turns;
use crate::{
    bridge::{
        Work, alerts, events, machines, replies, requests,
        views::{Happening, SessionView},
    },
    config::say,
    model::*,
    store::Topic,
    terminal::process,
};
use anyhow::{Result, ensure};

pub fn bring_to_life(work: &Work, session: &mut Session) -> Result<()> {
    if session.is_live() {
        return Ok(());
    }
    session.name = free_name(work, &session.name, &session.id)?;
    session.host = work.host();
    (session.turn_started, session.cut_short_at, session.delegating) = (None, None, false);
    work.db.touch(Topic::Sessions);
    session.nested = is_nested(work, session)?;
    enter(work, session, State::Waiting, |session| Happening::Started { session })
}

pub(super) fn free_name(work: &Work, wish: &str, id: &str) -> Result<String> {
    let plain = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '-' };
    let base: String = wish.trim().chars().take(24).map(plain).collect();
    let base = if base.is_empty() { "session".into() } else { base };
    let (mut name, mut number) = (base.clone(), 1);
    while work.db.is_name_taken(&name, id)? {
        number += 1;
        name = format!("{base}-{number}");
    }
    Ok(name)
}

fn is_nested(work: &Work, session: &Session) -> Result<bool> {
    let Some(own) = session.origin.process.filter(|_| session.origin.headless) else { return Ok(false) };
    for ancestor in process::lineage(own.pid).skip(1) {
        if work.db.session_of_process(ancestor.process)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Moves a session to a state, and logs what `happening` makes of it.
pub(super) fn enter(
    work: &Work,
    session: &mut Session,
    state: State,
    happening: impl FnOnce(SessionView) -> Happening,
) -> Result<()> {
    (session.state, session.since) = (state, now());
    events::log(work, &happening(SessionView::from(&*session)))
}

/// The wait that a Stop card announced is over.
pub(super) fn close_wait(work: &Work, session: &mut Session, obsolete: bool) -> Result<()> {
    let Some(card) = session.wait_card.take() else { return Ok(()) };
    alerts::amend(work, card, |card| {
        card.close(card.footer.clone());
        card.obsolete = obsolete;
    })
}

pub fn end(work: &Work, session: &mut Session) -> Result<()> {
    if !session.is_live() {
        return Ok(());
    }
    for request in work.db.open_requests_of(&session.id)? {
        requests::settle(work, request, Decision::Gone, Actor::hailer())?;
    }
    work.observers.wake(&session.id);
    // A headless run ends the moment it answers, and its answer is still news.
    if let Some(stop) = session.pending_stop.take().filter(|stop| session.origin.headless && !stop.is_outrun) {
        turns::stopped(work, session, stop.at, stop.ending())?;
    }
    close_wait(work, session, !session.origin.headless)?;
    enter(work, session, State::Ended, |session| Happening::Ended { session })?;
    work.db.save_session(session)?;
    work.db.revoke_grants_of(&session.id)?;
    replies::fail_queued_replies(work, session)
}

pub fn rename(work: &Work, session: &str, wish: &str) -> Result<Session> {
    ensure!(wish.contains(char::is_alphanumeric), say!(work.config, "usage_rename"));
    let mut session = work.session_called(session)?;
    session.name = free_name(work, wish, &session.id)?;
    work.db.save_session(&session)?;
    machines::send_roster(work).map(|()| session)
}
