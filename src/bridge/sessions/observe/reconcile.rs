//! The one place where what hooks have said meets what is observed.

use super::{dialogs, evidence::Reading, is_observed};
use crate::{
    agents,
    agents::Activity,
    bridge::{Bridge, Work, desk, requests, sessions::turns},
    model::*,
};
use anyhow::Result;
use std::time::Duration;

/// A Stop is announced after this long in any case. Better a card too early than none.
const LONGEST_GATE: Duration = Duration::from_secs(600);
/// The same, when nothing shows the agent at work.
const LONGEST_UNSEEN: Duration = Duration::from_secs(120);
/// A transcript has caught up by then.
const TRANSCRIPT_LAG: Duration = Duration::from_secs(5);

/// `steady_since` is set once the reading has held for long enough to be believed.
pub(super) fn reconcile(bridge: &Bridge, seen: &Session, reading: &Reading, steady_since: Option<Time>) -> Result<()> {
    let is_believed = steady_since.is_some() && reading.activity.is_some();
    if !is_believed && seen.pending_stop.is_none() {
        return Ok(());
    }
    let snapshot = reading.screen.as_ref().map(|screen| desk::snapshot(bridge, screen));
    bridge.work(|work| {
        // A hook has spoken since the reading was made, and another look follows.
        let Some(mut session) = work.db.session(&seen.id)?.filter(|session| session == seen) else { return Ok(()) };
        let activity = reading.activity.filter(|_| is_believed);
        resolve_stop(work, &mut session, reading, activity)?;
        match activity {
            Some(Activity::Idle) => seen_idle(work, &mut session, reading, steady_since)?,
            Some(Activity::Busy) => seen_busy(work, &mut session, reading)?,
            Some(Activity::InMenu) if session.state != State::Working => {}
            Some(Activity::Blocked | Activity::InMenu) => dialogs::seen_blocked(work, &session, snapshot)?,
            None => {}
        }
        if session == *seen { Ok(()) } else { work.db.save_session(&session) }
    })
}

/// A Stop event. Any other Stop hook can still continue the turn, so where its real end can be seen, that is awaited.
pub fn heard_stop(work: &Work, session: &mut Session, answer: Ending, at: Time, is_repeat: bool) -> Result<()> {
    if let Some(earlier) = session.pending_stop.take().filter(|_| !is_repeat) {
        turns::announce_outrun(work, session, earlier)?;
    }
    let may_go_on = std::mem::take(&mut session.prompted_mid_turn) || is_repeat;
    let Ending { message, whole, .. } = answer;
    let stop = PendingStop { message, whole, at, turn_started: session.turn_started, may_go_on, is_outrun: false };
    let has_status = agents::of(session.agent).status(&session.origin).is_some();
    let mark = turns::tally(work, session).and_then(|tally| tally.last_mark);
    let can_be_seen = has_status || session.terminal().is_some() || mark.is_some_and(|one| one.turn == Turn::Running);
    let can_be_seen = can_be_seen && !agents::of(session.agent).capabilities().reports_endings;
    if session.state == State::Working && is_observed(session) && can_be_seen {
        session.pending_stop = Some(stop);
        return Ok(());
    }
    // It comes from the spool, and the turn's end was seen and announced without it.
    if session.state != State::Working && session.wait_card.is_some() && stop.at < session.since && can_be_seen {
        return Ok(());
    }
    turns::stopped(work, session, stop.at, stop.ending())
}

fn resolve_stop(work: &Work, session: &mut Session, reading: &Reading, activity: Option<Activity>) -> Result<()> {
    let Some(stop) = session.pending_stop.take() else { return Ok(()) };
    let end = reading.end_of_pending.as_ref().map(|mark| &mark.turn);
    let patience = if reading.activity.is_some() { LONGEST_GATE } else { LONGEST_UNSEEN };
    let is_at_rest = matches!(activity, Some(Activity::Idle | Activity::InMenu)) || since(stop.at) > patience;
    match end {
        Some(Turn::Interrupted) => {}
        // A prompt that was waiting has started the next turn.
        Some(_) if reading.end.is_none() && !is_at_rest => turns::announce_outrun(work, session, stop)?,
        Some(_) if stop.is_outrun => turns::announce_outrun(work, session, stop)?,
        None if stop.is_outrun && since(stop.at) > TRANSCRIPT_LAG => {}
        _ if is_at_rest && !stop.is_outrun => {
            let at = stop.at;
            let ending = match reading.end.as_ref().map(|mark| &mark.turn) {
                Some(Turn::Failed(why)) if stop.message.is_empty() => Ending::failure(why),
                _ => stop.ending(),
            };
            turns::stopped(work, session, at, ending)?;
        }
        _ => session.pending_stop = Some(stop),
    }
    Ok(())
}

fn seen_idle(work: &Work, session: &mut Session, reading: &Reading, steady_since: Option<Time>) -> Result<()> {
    dialogs::dialog_has_closed(work, session)?;
    if session.state != State::Working {
        return Ok(());
    }
    requests::turn_is_over(work, session, &None)?;
    let at = reading.since.or(steady_since).unwrap_or_else(now);
    match reading.end.as_ref().map(|mark| &mark.turn) {
        _ if session.turn_started.is_none() => turns::came_to_rest(work, session),
        Some(Turn::Failed(why)) => turns::stopped(work, session, at, Ending::failure(why)),
        // Its Stop event was lost. The transcript has the answer.
        Some(Turn::Finished) => turns::stopped(work, session, at, Ending::default()),
        _ => turns::interrupted(work, session, at),
    }
}

fn seen_busy(work: &Work, session: &mut Session, reading: &Reading) -> Result<()> {
    dialogs::dialog_has_closed(work, session)?;
    let Some(busy_since) = reading.since else { return Ok(()) };
    // After a Yes at the desk, no hook fires until the tool has ended.
    for request in work.db.open_requests_of(&session.id)? {
        if request.dialog_seen && request.subagent.is_none() && request.opened_at < busy_since {
            requests::settle(work, request, Decision::Desk { ran: false }, Actor::desk())?;
        }
    }
    if session.state != State::Working && busy_since > session.since {
        turns::busy_without_prompt(work, session)?;
    }
    Ok(())
}
