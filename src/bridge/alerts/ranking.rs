//! What waits for the owner, most urgent first.

use crate::{
    bridge::{Work, machines, requests},
    config::say,
    model::*,
};
use anyhow::Result;

pub struct Waiting {
    pub session: Option<Session>,
    /// None when the session waits for a prompt.
    pub request: Option<Request>,
    pub since: Time,
    pub score: i64,
    pub reason: String,
}

/// Whether the message ends by asking something.
pub fn asks(message: &str) -> bool {
    message.lines().rev().filter(|line| !line.trim().is_empty()).take(6).any(|line| {
        line.split_whitespace().any(|word| word.trim_end_matches(['*', '_', ')', '"']).ends_with('?'))
            || line.contains('？')
    })
}

pub fn waiting(work: &Work) -> Result<Vec<Waiting>> {
    let mut all = Vec::new();
    for request in work.db.open_requests()? {
        all.push(rank(work, requests::session_of(work, &request)?, Some(request)));
    }
    for session in work.db.live_sessions()? {
        let is_listed = all.iter().any(|one| one.session.as_ref().is_some_and(|other| other.id == session.id));
        if session.wait_card.is_some() && !is_listed {
            all.push(rank(work, Some(session), None));
        }
    }
    all.sort_by_key(|one| (-one.score, one.since));
    Ok(all)
}

/// For a badge: the fleet's open requests, and the finished turns that were not dismissed on the page.
pub fn count_waiting(work: &Work) -> Result<usize> {
    let mut turns: Vec<CardId> = waiting(work)?
        .into_iter()
        .filter(|one| one.request.is_none())
        .filter_map(|one| one.session?.wait_card)
        .collect();
    for session in machines::remote_targets(work)? {
        let cards = machines::alerts_of(work, &session.id)?;
        if cards.iter().all(|(_, card)| card.request.is_none()) {
            turns.extend(cards.first().map(|(id, _)| id));
        }
    }
    turns
        .into_iter()
        .try_fold(machines::count_requests(work)?, |count, card| Ok(count + usize::from(!work.db.is_dismissed(card)?)))
}

/// Points for the kind of wait, one for every two minutes up to an hour, and the project's own.
fn rank(work: &Work, session: Option<Session>, request: Option<Request>) -> Waiting {
    let (points, key) = match (request.as_ref().map(|request| &request.ask), &session) {
        (Some(Ask::Questions(_)), _) => (55, "why_question"),
        (Some(Ask::Dialog), _) => (55, "why_dialog"),
        (Some(Ask::Plan(_)), _) => (50, "why_plan"),
        (Some(_), _) => (60, "why_permission"),
        (None, Some(session)) if session.state == State::Failed => (40, "why_failed"),
        (None, Some(session)) if asks(&session.last_message) => (20, "why_asks"),
        (None, _) => (0, "why_finished"),
    };
    let start = request.as_ref().map(|one| one.opened_at).or(session.as_ref().map(|one| one.since));
    let waited = start.map(since).unwrap_or_default();
    let priority = session.as_ref().map_or(0, |session| work.config.priority_of(&session.project));
    let what = say!(work.config, key);
    Waiting {
        score: points + (waited.as_secs() / 120).min(30).cast_signed() + priority,
        reason: say!(work.config, "why", what = what, waited = text::duration(waited), priority = priority),
        since: start.unwrap_or_default(),
        session,
        request,
    }
}
