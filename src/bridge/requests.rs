//! A request's life: opened, then settled once.

use super::{Bridge, Work, views};
use crate::{
    config::say,
    model::*,
    store::{Timer, Topic},
    terminal::process,
};
use anyhow::{Result, bail, ensure};
use serde_json::json;

impl Bridge {
    /// Waits for the decision. None when the waiter should leave without one.
    pub async fn outcome(&self, id: &str) -> Result<Option<Decision>> {
        let mut watch = self.store.watch(Topic::Requests);
        loop {
            match self.store.read(|db| db.request(id))? {
                Some(Request { let_go: false, settled: None, .. }) => watch.changed().await,
                Some(Request { let_go: false, settled: Some(settled), .. }) => return Ok(Some(settled.decision)),
                _ => return Ok(None),
            }
        }
    }
}

impl Work<'_> {
    /// For `hailer ask`.
    pub fn open_confirmation(&self, id: &str, text: &str, waiter: Option<Process>) -> Result<()> {
        if self.db.request(id)?.is_some() {
            return Ok(());
        }
        let call = ToolCall { name: "ask".into(), input: json!({ "text": text }), ..ToolCall::default() };
        self.open_request(None, Request::new(id.into(), call, Ask::Confirm(text.into()), waiter), None, &[])
    }

    pub(super) fn open_request(
        &self,
        session: Option<&Session>,
        mut request: Request,
        diff: Option<String>,
        risks: &[&str],
    ) -> Result<()> {
        let card = self.request_card(session, &request, diff, risks);
        shorten_input(&mut request);
        self.log_request("request.opened", &request)?;
        // A rule's answer needs no card, unless its key cannot be pressed.
        request.card =
            if request.draft.pressing.is_some() { self.store_card(card) } else { self.alert(session, card) }?;
        if let Some(limit) = self.config.presence.timeout.if_set() {
            self.db.set_timer(now() + limit, &Timer::Expire(request.id.clone()))?;
        }
        self.db.save_request(&request)
    }

    /// Applies a change unless the request has been settled.
    pub(super) fn if_open(&self, id: &str, change: impl FnOnce(Request) -> Result<()>) -> Result<()> {
        self.db.request(id)?.filter(|request| request.settled.is_none()).map_or(Ok(()), change)
    }

    /// Sends the hook away with no decision. Where the dialog can be watched, the request stays open with it.
    pub(super) fn let_go(&self, request: Request) -> Result<()> {
        let is_watched = |session: Session| {
            let is_told = crate::agents::of(session.agent).capabilities().reports_refusal && !session.origin.headless;
            session.terminal().is_some() || is_told
        };
        match self.session_of(&request)?.is_some_and(is_watched) {
            true => {
                let mut request = Request { let_go: true, waiter: None, ..request };
                // Only a hook's answer can hand the agent a rule to keep.
                request.offers.retain(|offer| matches!(offer, Offer::Held(_)));
                request.draft.stage = Stage::Main;
                self.redraw_request(&request)
            }
            false => self.settle(request, Decision::Expired, Actor::hailer()).map(drop),
        }
    }

    pub(super) fn ensure_open(&self, request: &Request) -> Result<()> {
        match request.settled.as_ref() {
            None if request.draft.pressing.is_some() => bail!(Refusal::TooLate(say!(self.config, "already_pressing"))),
            Some(first) => bail!(Refusal::TooLate(say!(self.config, "too_late", outcome = self.outcome_line(first)))),
            None => Ok(()),
        }
    }

    /// By id, or by a start of one that fits a single open request.
    pub fn request_called(&self, id: &str) -> Result<Request> {
        let mut fitting = self.db.open_request_ids()?;
        fitting.retain(|open| !id.is_empty() && open.starts_with(id));
        let id = if let [only] = &fitting[..] { only } else { id };
        self.db.request(id)?.ok_or_else(|| Refusal::Unknown(say!(self.config, "no_such_request", id = id)).into())
    }

    pub fn session_of(&self, request: &Request) -> Result<Option<Session>> {
        request.session.as_deref().map_or(Ok(None), |id| self.db.session(id))
    }

    /// The owner's answer. It fails, changing nothing, when it comes too late or does not fit the request.
    pub fn decide(&self, request: Request, decision: Decision, by: &Actor) -> Result<String> {
        self.ensure_open(&request)?;
        match (&request.ask, &decision) {
            (Ask::Questions(asked), Decision::Answers(given)) if asked.len() == given.len() => {}
            (Ask::Questions(asked), Decision::Answers(_) | Decision::Allow) => {
                bail!(say!(self.config, "needs_answers", count = asked.len()))
            }
            (Ask::Permission { .. }, Decision::Remember { .. }) | (Ask::Plan(_), Decision::AcceptEdits) => {}
            (_, Decision::Allow | Decision::Deny { .. }) => {}
            _ => bail!(say!(self.config, "does_not_fit", kind = request.ask.kind())),
        }
        if let Decision::Remember { offer, .. } = &decision {
            ensure!(request.offers.contains(offer), say!(self.config, "unknown_button"));
        }
        if request.let_go {
            ensure!(self.can_press(&request)?, say!(self.config, "let_go_hint"));
            return self.start_pressing(request, decision, by.clone());
        }
        let can_stop =
            self.session_of(&request)?.is_none_or(|one| crate::agents::of(one.agent).capabilities().denial_stops);
        ensure!(can_stop || !matches!(decision, Decision::Deny { stop: true, .. }), say!(self.config, "cannot_stop"));
        if request.waiter.is_some_and(|waiter| !process::is_alive(waiter)) {
            bail!(Refusal::TooLate(say!(self.config, "nobody_waits")));
        }
        self.remember(&request, &decision, by)?;
        self.settle(request, decision, by.clone())
    }

    /// Returns the line that says who answered what.
    pub fn settle(&self, mut request: Request, decision: Decision, by: Actor) -> Result<String> {
        // What looks like the desk's doing was hailer's own key, if it sent one.
        let pressed = request.draft.pressing.take().filter(|answer| {
            request.draft.key_sent && matches!(decision, Decision::Desk { ran } if !ran || answer.decision.allows())
        });
        let settlement = pressed.clone().unwrap_or(Settlement { decision, by, at: now() });
        let line = self.outcome_line(&settlement);
        request.settled = Some(settlement);
        self.db.save_request(&request)?;
        self.log_request("request.settled", &request)?;
        for card in self.db.cards_of_request(&request.id)? {
            self.amend(card, |card| {
                card.close(line.clone());
                card.obsolete = true;
            })?;
        }
        pressed.map_or(Ok(()), |answer| self.after_key(&request, &answer)).map(|()| line)
    }

    fn log_request(&self, event: &str, request: &Request) -> Result<()> {
        let session = self.session_of(request)?;
        let open = session.as_ref().map_or(Ok(Vec::new()), |session| self.db.open_requests_of(&session.id))?;
        let open = if request.settled.is_none() { std::slice::from_ref(request) } else { &open };
        let data = json!({
            "request": views::request(request, session.as_ref()),
            "session": session.map(|session| views::session(&session, open)),
        });
        self.log(event, request.session.as_deref(), data)
    }

    /// A tool finished. If it is one that was asked about, the desk said yes.
    pub(super) fn tool_ran(&self, session: &Session, call: &ToolCall, subagent: &Option<Subagent>) -> Result<()> {
        let is_it = |request: &Request| request.call.key == call.key && request.subagent == *subagent;
        let fitting = self.db.open_requests_of(&session.id)?.into_iter().filter(is_it);
        if let Some(request) = fitting.min_by_key(|request| !request.draft.key_sent) {
            self.settle(request, Decision::Desk { ran: true }, Actor::desk())?;
        }
        Ok(())
    }

    /// Whatever that agent or subagent still had open was dealt with in the terminal.
    pub(super) fn turn_is_over(&self, session: &Session, subagent: &Option<Subagent>) -> Result<()> {
        let id = |subagent: &Option<Subagent>| subagent.as_ref().map(|subagent| subagent.id.clone());
        for request in self.db.open_requests_of(&session.id)? {
            if id(&request.subagent) == id(subagent) {
                self.if_open(&request.id, |request| {
                    self.settle(request, Decision::Desk { ran: false }, Actor::desk()).map(drop)
                })?;
            }
        }
        Ok(())
    }

    pub(super) fn outcome_line(&self, settlement: &Settlement) -> String {
        let (key, detail) = match &settlement.decision {
            Decision::Allow => ("allowed", None),
            Decision::AcceptEdits => ("allowed_edits", None),
            Decision::Remember { offer, always } => {
                (if *always { "allowed_always" } else { "allowed_session" }, Some(offer.lines().join(", ")))
            }
            Decision::Deny { reason, stop } => (if *stop { "denied_stopped" } else { "denied" }, reason.clone()),
            Decision::Answers(answers) => ("answered", Some(answers.join(" · "))),
            Decision::Desk { ran: true } => ("desk_allowed", None),
            Decision::Desk { ran: false } => ("desk_answered", None),
            Decision::Gone => ("gone", None),
            Decision::Expired => ("expired", None),
        };
        let line = say!(self.config, key, who = settlement.by.name, channel = settlement.by.channel, detail = detail);
        self.config.mask(&line)
    }
}

/// The card keeps the whole input; a row that is read on every event should not.
pub(super) fn shorten_input(request: &mut Request) {
    request.call.input = text::map_strings(&request.call.input, &|text| text::clip(text, views::INPUT_LIMIT));
}
