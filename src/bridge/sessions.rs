//! Which session an event belongs to, and a session's changes of state.

use super::{Work, views};
use crate::{
    config::say,
    model::*,
    terminal::{self, process},
};
use anyhow::Result;
use serde_json::{Value, json};

impl Work<'_> {
    pub fn session_called(&self, name: &str) -> Result<Session> {
        self.db
            .session_called(name)?
            .ok_or_else(|| Refusal::Unknown(say!(self.config, "no_such_session", name = name)).into())
    }

    pub fn host(&self) -> String {
        self.config.host.clone().unwrap_or_else(terminal::host_name)
    }

    pub(super) fn known_session(&self, envelope: &Envelope, signal: &Signal) -> Result<Option<Session>> {
        let process = envelope.origin.process;
        let mut same = self.db.sessions_of_conversation(&signal.conversation)?;
        same.retain(|session| session.agent == envelope.agent);
        let is_mine = |session: &Session| session.origin.process == process || process.is_none();
        // A resumed conversation comes back in a new process. One that is open twice is two sessions.
        let is_free = |session: &Session| !session.is_live() || !session.origin.process.is_some_and(process::is_alive);
        if let Some(session) = same.iter().find(|one| is_mine(one)) {
            return Ok(Some(session.clone()));
        }
        // What hailer started may be a wrapper, with the agent as its child.
        for own in process.into_iter().flat_map(|process| process::lineage(process.pid).take(2)) {
            if let Some(session) = self.db.session_of_process(own.process)?.filter(|session| session.starting) {
                return Ok(Some(session));
            }
        }
        if let Some(session) = same.iter().find(|one| is_free(one)) {
            return Ok(Some(session.clone()));
        }
        // After `/clear`, the process is the same and the conversation is new.
        match process {
            Some(process) if !matches!(signal.what, What::Ended) && !envelope.origin.shared => {
                self.db.session_of_process(process)
            }
            _ => Ok(None),
        }
    }

    /// The live session for an event: the known one brought up to date, or a new one.
    pub(super) fn live_session(&self, known: Option<Session>, envelope: &Envelope, signal: &Signal) -> Result<Session> {
        let project = || envelope.origin.project.clone().unwrap_or_else(|| signal.cwd.clone());
        let mut session = known.unwrap_or_else(|| Session::new(envelope.agent, project()));
        // Someone has resumed a task's conversation by hand.
        session.task &= std::mem::take(&mut session.starting) || session.origin.process == envelope.origin.process;
        session.conversation.clone_from(&signal.conversation);
        session.transcript_path = signal.transcript_path.clone().or(session.transcript_path);
        if envelope.origin.process.is_some() || session.origin.process.is_none() {
            session.origin = envelope.origin.clone();
        }
        session.seen_at = envelope.at;
        self.bring_to_life(&mut session).map(|()| session)
    }

    pub fn bring_to_life(&self, session: &mut Session) -> Result<()> {
        if session.is_live() {
            return Ok(());
        }
        session.name = self.free_name(&session.name, &session.id)?;
        session.host = self.host();
        session.nested = self.is_nested(session)?;
        self.enter(session, State::Waiting, "session.started", json!({}))
    }

    pub(super) fn free_name(&self, wish: &str, id: &str) -> Result<String> {
        let plain = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '-' };
        let base: String = wish.trim().chars().take(24).map(plain).collect();
        let base = if base.is_empty() { "session".into() } else { base };
        let (mut name, mut number) = (base.clone(), 1);
        while self.db.is_name_taken(&name, id)? {
            number += 1;
            name = format!("{base}-{number}");
        }
        Ok(name)
    }

    fn is_nested(&self, session: &Session) -> Result<bool> {
        let Some(own) = session.origin.process.filter(|_| session.origin.headless) else { return Ok(false) };
        for ancestor in process::lineage(own.pid).skip(1) {
            if self.db.session_of_process(ancestor.process)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves a session to a state, and logs `event` with `data` beside the session.
    pub(super) fn enter(&self, session: &mut Session, state: State, event: &str, mut data: Value) -> Result<()> {
        (session.state, session.since) = (state, now());
        data["session"] = views::session(session, &[]);
        self.log(event, Some(&session.id), data)
    }

    /// The wait that a Stop card announced is over.
    pub(super) fn close_wait(&self, session: &mut Session, obsolete: bool) -> Result<()> {
        let Some(card) = session.wait_card.take() else { return Ok(()) };
        self.amend(card, |card| {
            card.close(card.footer.clone());
            card.obsolete = obsolete;
        })
    }

    pub fn end_session(&self, session: &mut Session) -> Result<()> {
        if !session.is_live() {
            return Ok(());
        }
        for request in self.db.open_requests_of(&session.id)? {
            self.settle(request, Decision::Gone, Actor::hailer())?;
        }
        // A headless run ends the moment it answers, and its answer is still news.
        self.close_wait(session, !session.origin.headless)?;
        self.enter(session, State::Ended, "session.ended", json!({}))?;
        self.db.save_session(session)?;
        self.db.revoke_grants_of(&session.id)?;
        self.fail_queued_replies(session)
    }
}
