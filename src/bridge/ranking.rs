//! What waits for the owner, most urgent first.

use super::Work;
use crate::{config::say, model::*};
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

impl Work<'_> {
    pub fn waiting(&self) -> Result<Vec<Waiting>> {
        let mut all = Vec::new();
        for request in self.db.open_requests()? {
            all.push(self.rank(self.session_of(&request)?, Some(request)));
        }
        for session in self.db.live_sessions()? {
            let is_listed = all.iter().any(|one| one.session.as_ref().is_some_and(|other| other.id == session.id));
            if session.wait_card.is_some() && !is_listed {
                all.push(self.rank(Some(session), None));
            }
        }
        all.sort_by_key(|one| (-one.score, one.since));
        Ok(all)
    }

    /// Points for the kind of wait, one for every two minutes up to an hour, and the project's own.
    fn rank(&self, session: Option<Session>, request: Option<Request>) -> Waiting {
        let (points, key) = match (request.as_ref().map(|request| &request.ask), &session) {
            (Some(Ask::Questions(_)), _) => (55, "why_question"),
            (Some(Ask::Plan(_)), _) => (50, "why_plan"),
            (Some(_), _) => (60, "why_permission"),
            (None, Some(session)) if session.state == State::Failed => (40, "why_failed"),
            (None, Some(session)) if asks(&session.last_message) => (20, "why_asks"),
            (None, _) => (0, "why_finished"),
        };
        let start = request.as_ref().map(|one| one.opened_at).or(session.as_ref().map(|one| one.since));
        let waited = start.map(since).unwrap_or_default();
        let priority = session.as_ref().map_or(0, |session| self.config.priority_of(&session.project));
        let what = say!(self.config, key);
        Waiting {
            score: points + (waited.as_secs() / 120).min(30).cast_signed() + priority,
            reason: say!(self.config, "why", what = what, waited = text::duration(waited), priority = priority),
            since: start.unwrap_or_default(),
            session,
            request,
        }
    }
}
