//! Which session an event belongs to.

use super::{life, turns};
use crate::{agents, bridge::Work, model::*, terminal::process};
use anyhow::Result;

pub fn known(work: &Work, envelope: &Envelope, signal: &Signal) -> Result<Option<Session>> {
    let process = envelope.origin.process;
    let mut same = work.db.sessions_of_conversation(&signal.conversation)?;
    same.retain(|session| session.agent == envelope.agent && !signal.conversation.is_empty());
    let is_mine = |session: &Session| session.origin.process == process || process.is_none();
    // A resumed conversation comes back in a new process. One that is open twice is two sessions.
    let is_free = |session: &Session| !session.is_live() || !session.origin.process.is_some_and(process::is_alive);
    if let Some(session) = same.iter().find(|one| is_mine(one)) {
        return Ok(Some(session.clone()));
    }
    // What hailer started may be a wrapper, with the agent as its child.
    for own in process.into_iter().flat_map(|process| process::lineage(process.pid).take(2)) {
        if let Some(session) = work.db.session_of_process(own.process)?.filter(|session| session.starting) {
            return Ok(Some(session));
        }
    }
    if let Some(session) = same.iter().find(|one| is_free(one)) {
        return Ok(Some(session.clone()));
    }
    // After `/clear`, the process is the same and the conversation is new.
    let Some(process) = process.filter(|_| !matches!(signal.what, What::Ended) && !envelope.origin.shared) else {
        return Ok(None);
    };
    match work.db.session_of_process(process)? {
        None if envelope.origin.background => moved_session(work, envelope, &signal.conversation),
        // That one goes on beside the new one.
        Some(busy) if busy.state == State::Working && agents::of(busy.agent).capabilities().many_conversations => {
            Ok(signal.conversation.is_empty().then_some(busy))
        }
        found => Ok(found),
    }
}

/// The session whose conversation has moved to this background process, and got a new id there.
fn moved_session(work: &Work, envelope: &Envelope, conversation: &str) -> Result<Option<Session>> {
    if let Some(earlier) = agents::of(envelope.agent).moved_from(&envelope.origin, conversation) {
        return Ok(work.db.sessions_of_conversation(&earlier)?.into_iter().next());
    }
    let has_moved =
        |one: &Session| turns::tally(work, one).is_some_and(|tally| tally.moved_to.as_deref() == Some(conversation));
    Ok(work.db.live_sessions()?.into_iter().filter(|one| one.agent == envelope.agent).find(has_moved))
}

/// The live session for an event: the known one brought up to date, or a new one.
pub fn live(work: &Work, known: Option<Session>, envelope: &Envelope, signal: &Signal) -> Result<Session> {
    let mut session = known.unwrap_or_else(|| Session::new(envelope.agent, signal.project(&envelope.origin)));
    // Someone has resumed a task's conversation by hand.
    session.task &= std::mem::take(&mut session.starting) || session.origin.process == envelope.origin.process;
    // A conversation also starts again when it has been compacted.
    if session.conversation != signal.conversation || matches!(signal.what, What::Started) {
        session.gauges.tokens = None;
    }
    session.unhooked = false;
    if !signal.conversation.is_empty() {
        session.conversation.clone_from(&signal.conversation);
    }
    session.transcript_path = signal.transcript_path.clone().or(session.transcript_path);
    let left = session.terminal().filter(|_| envelope.origin.background && envelope.origin.pane.is_none());
    session.viewer = left.filter(|(_, viewer)| process::is_alive(*viewer)).map(|(pane, viewer)| (pane.clone(), viewer));
    if signal.subagent.is_none() && signal.cwd.is_absolute() {
        session.cwd = Some(signal.cwd.clone());
    }
    if envelope.origin.process.is_some() || session.origin.process.is_none() {
        session.origin = envelope.origin.clone();
    }
    // Word that it is still blocked must not outdate the spooled request that blocks it.
    let is_reminder = matches!(signal.what, What::Blocked { .. });
    session.seen_at = if is_reminder { session.seen_at.min(envelope.at) } else { envelope.at };
    life::bring_to_life(work, &mut session).map(|()| session)
}
