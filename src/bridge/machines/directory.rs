//! The hub's list of its members' sessions, and finding a session or a request anywhere in the fleet.
//!
//! A member's session is kept as a [`Session`] that holds only enough to name it and to list it.

use super::{
    letters::{self, Letter},
    relabel::{Afar, plain},
    roll,
};
use crate::{
    bridge::{
        Work,
        views::{SessionState, SessionView},
    },
    config::say,
    model::*,
};
use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The most live sessions that the hub lists for one member.
const SESSION_LIMIT: u32 = 1000;

#[derive(Serialize, Deserialize)]
pub struct Listed {
    pub view: SessionView,
    /// Another agent started it, so messages are not offered to it.
    pub nested: bool,
}

impl From<&Session> for Listed {
    fn from(session: &Session) -> Self {
        Self { view: session.into(), nested: session.nested }
    }
}

/// On a member, tells the hub of all its live sessions. Events tell it of every change but a new name.
pub fn send_roster(work: &Work) -> Result<()> {
    let Some(hub) = roll::hub(work)? else { return Ok(()) };
    letters::post(work, &hub.id, &Letter::Roster(work.db.live_sessions()?.iter().map(Listed::from).collect()))
}

pub(super) fn take_roster(from: &Afar, roster: &[Listed]) -> Result<()> {
    for old in from.work.db.live_remote_sessions(Some(&from.machine.id))? {
        from.work.db.save_remote_session(&from.machine.id, &Session { state: State::Ended, ..old })?;
    }
    roster.iter().take(SESSION_LIMIT as usize).try_for_each(|listed| note(from, listed))
}

pub(super) fn note(from: &Afar, Listed { view, nested }: &Listed) -> Result<()> {
    let (db, machine, mut id) = (from.work.db, from.machine, view.id.clone());
    from.id(&mut id);
    let adds_one = view.state != SessionState::Ended && db.remote_session(&id)?.is_none_or(|known| !known.is_live());
    if adds_one && db.count_remote_sessions(&machine.id)? >= SESSION_LIMIT {
        return Ok(());
    }
    let state = match view.state {
        SessionState::Ended => State::Ended,
        SessionState::Waiting => State::Waiting,
        SessionState::Failed => State::Failed,
        _ => State::Working,
    };
    let session = Session {
        id,
        name: plain(&view.name),
        agent: view.agent,
        host: machine.name.clone(),
        project: text::clip(&view.project, 1000).into(),
        origin: Origin { process: view.pid.map(|pid| Process { pid, started: 0 }), ..Origin::default() },
        nested: *nested,
        state,
        since: machine.our_time(view.since),
        seen_at: now(),
        last_message: text::one_line(&view.last_line, 200),
        task: view.task,
        ..Session::default()
    };
    db.save_remote_session(&machine.id, &session)
}

/// `shop`, or `shop@gpubox` where another machine has a `shop` too.
pub fn name_in_fleet(work: &Work, session: &Session) -> Result<String> {
    if !work.config.is_hub() || is_remote(&session.name) || !work.db.is_name_shared(&session.name, &session.id)? {
        return Ok(session.name.clone());
    }
    Ok(format!("{}@{}", session.name, if is_remote(&session.id) { session.host.clone() } else { work.host() }))
}

fn named(work: &Work, session: Session) -> Result<Session> {
    Ok(Session { name: name_in_fleet(work, &session)?, ..session })
}

pub fn remote_targets(work: &Work) -> Result<Vec<Session>> {
    let all = if work.config.is_hub() { work.db.live_remote_sessions(None)? } else { Vec::new() };
    all.into_iter().filter(|session| !session.nested).map(|session| named(work, session)).collect()
}

pub fn session_with_id(work: &Work, id: &str) -> Result<Option<Session>> {
    if is_remote(id) { find(work, id) } else { work.db.session(id) }
}

/// By id or by name, with or without its machine's. A name that fits sessions on two machines is refused.
pub fn find(work: &Work, name: &str) -> Result<Option<Session>> {
    if let Some((own, machine)) = split_machine(name).filter(|_| work.config.fleet.is_some()) {
        return find_on(work, own, machine);
    }
    let local = work.db.session_called(name)?;
    if !work.config.is_hub() || local.as_ref().is_some_and(|local| local.id == name) {
        return Ok(local);
    }
    let mut all: Vec<Session> = local.into_iter().chain(work.db.remote_sessions_called(name)?).collect();
    all.sort_by_key(|one| std::cmp::Reverse((one.is_live(), one.seen_at)));
    // Among those that have ended too, unless one is live.
    let is_live = all.first().is_some_and(Session::is_live);
    let machine_of = |one: &Session| if is_remote(&one.id) { one.host.clone() } else { work.host() };
    let machines: BTreeSet<_> = all.iter().filter(|one| one.is_live() == is_live).map(machine_of).collect();
    if machines.len() > 1 {
        let names: Vec<_> = machines.iter().take(12).map(|machine| format!("{name}@{machine}")).collect();
        bail!(say!(work.config, "which_machine", name = name, names = names));
    }
    Ok(all.into_iter().next())
}

fn find_on(work: &Work, name: &str, machine: &str) -> Result<Option<Session>> {
    if machine.eq_ignore_ascii_case(&work.host()) {
        return work.db.session_called(name);
    }
    let Some(machine) = work.db.machine_called(machine)?.filter(|_| work.config.is_hub()) else { return Ok(None) };
    let id = format!("{name}@{}", machine.name);
    let listed = work.db.remote_sessions_called(name)?.into_iter().find(|one| one.host == machine.name);
    // The member may know one that the hub has not heard of.
    let unlisted = || Session { name: id.clone(), id: id.clone(), host: machine.name.clone(), ..Session::default() };
    named(work, listed.unwrap_or_else(unlisted)).map(Some)
}

/// The member that `text` ends in the name of, and the text without that. None is this machine.
pub fn owner_of(work: &Work, text: &str) -> Result<(Option<Machine>, String)> {
    let parts = split_machine(text).filter(|(_, machine)| work.config.is_hub() && !machine.contains('/'));
    let Some((own, name)) = parts else { return Ok((None, text.into())) };
    let machine = work.db.machine_called(name)?;
    let is_known = machine.is_some() || name.eq_ignore_ascii_case(&work.host());
    ensure!(is_known, Refusal::Unknown(say!(work.config, "no_such_machine", name = name)));
    Ok((machine, own.into()))
}

/// A request's id with its machine's name, from one that lacks it or from its first letters.
pub fn request_called(work: &Work, id: &str) -> Result<String> {
    if !work.config.is_hub() || id.is_empty() || is_remote(id) || work.db.request(id)?.is_some() {
        return Ok(id.into());
    }
    let fits_here = work.db.open_request_ids()?.iter().any(|open| open.starts_with(id));
    match &work.db.remote_requests_called(id)?[..] {
        [] => Ok(id.into()),
        [only] if !fits_here => Ok(only.clone()),
        _ => bail!(Refusal::Unknown(say!(work.config, "no_such_request", id = id))),
    }
}
