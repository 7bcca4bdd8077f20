//! A request's life: opened, then settled once.

use super::{answer_by_key, buttons, card, judge, questions};
use crate::{
    bridge::{
        Bridge, Work, alerts, events, replies, views,
        views::{Happening, RequestView, SessionView},
    },
    config::say,
    model::*,
    store::{Timer, Topic},
    terminal::process,
};
use anyhow::{Result, bail, ensure};
use std::path::Path;

/// A dialog that closes this soon after a key from the keypad was answered by that key.
const KEYPAD_ACTS_WITHIN: std::time::Duration = std::time::Duration::from_secs(8);

/// Waits for the decision. None when the waiter should leave without one.
pub async fn outcome(bridge: &Bridge, id: &str) -> Result<Option<Decision>> {
    let mut watch = bridge.store.watch(Topic::Requests);
    loop {
        match bridge.store.read(|db| db.request(id))? {
            Some(Request { let_go: false, settled: None, .. }) => watch.changed().await,
            Some(Request { let_go: false, settled: Some(settled), .. }) => return Ok(Some(settled.decision)),
            _ => return Ok(None),
        }
    }
}

pub fn open(
    work: &Work,
    session: Option<&Session>,
    mut request: Request,
    blocks: Vec<Block>,
    risks: &[&str],
) -> Result<()> {
    let card = card::draw(work, session, &request, blocks, risks);
    request.call.input = text::map_strings(&request.call.input, &|text| text::clip(text, views::INPUT_LIMIT));
    log_request(work, &request)?;
    // A rule's answer needs no card, unless its key cannot be pressed.
    request.card = if request.draft.pressing.is_some() {
        alerts::store_card(work, card)
    } else {
        // The desk shows nothing of a direct one, so it is not held for someone who sits there.
        alerts::alert(work, session.filter(|_| !request.direct), card)
    }?;
    if let Some(limit) = work.config.presence.timeout.if_set() {
        work.db.set_timer(now() + limit, &Timer::Expire(request.id.clone()))?;
    }
    work.db.save_request(&request)
}

/// Applies a change unless the request has been settled.
pub fn if_open(work: &Work, id: &str, change: impl FnOnce(Request) -> Result<()>) -> Result<()> {
    work.db.request(id)?.filter(|request| request.settled.is_none()).map_or(Ok(()), change)
}

/// Sends the hook away with no decision. Where the dialog can be watched, the request stays open with it.
pub fn let_go(work: &Work, request: Request) -> Result<()> {
    let is_watched = |session: Session| {
        let is_told = crate::agents::of(session.agent).capabilities().reports_refusal && !session.origin.headless;
        session.terminal().is_some() || is_told
    };
    match session_of(work, &request)?.is_some_and(is_watched) && !request.direct {
        true => {
            request.session.iter().for_each(|session| work.observers.wake(session));
            let mut request = Request { let_go: true, waiter: None, ..request };
            // Only a hook's answer can hand the agent a rule to keep.
            request.offers.retain(|offer| matches!(offer, Offer::Held(_)));
            request.draft.stage = Stage::Main;
            buttons::redraw(work, &request)
        }
        false => settle(work, request, Decision::Expired, Actor::hailer()).map(drop),
    }
}

pub fn ensure_open(work: &Work, request: &Request) -> Result<()> {
    match request.settled.as_ref() {
        None if request.draft.pressing.is_some() => bail!(Refusal::TooLate(say!(work.config, "already_pressing"))),
        Some(first) => {
            bail!(Refusal::TooLate(say!(work.config, "too_late", outcome = outcome_line(work, &request.ask, first))))
        }
        None => Ok(()),
    }
}

/// By id, or by a start of one that fits a single open request.
pub fn called(work: &Work, id: &str) -> Result<Request> {
    let mut fitting = work.db.open_request_ids()?;
    fitting.retain(|open| !id.is_empty() && open.starts_with(id));
    let id = if let [only] = &fitting[..] { only } else { id };
    work.db.request(id)?.ok_or_else(|| Refusal::Unknown(say!(work.config, "no_such_request", id = id)).into())
}

pub fn session_of(work: &Work, request: &Request) -> Result<Option<Session>> {
    request.session.as_deref().map_or(Ok(None), |id| work.db.session(id))
}

/// The owner's answer. It fails, changing nothing, when it comes too late or does not fit the request.
pub fn decide(work: &Work, request: Request, decision: Decision, by: &Actor) -> Result<String> {
    ensure_open(work, &request)?;
    match (&request.ask, &decision) {
        (Ask::Questions(asked), Decision::Answers(given)) if asked.len() == given.len() => {
            asked
                .iter()
                .zip(given)
                .try_for_each(|(question, answer)| questions::ensure_fits(work, question, answer))?;
        }
        (Ask::Questions(asked), Decision::Answers(_) | Decision::Allow) => {
            bail!(say!(work.config, "needs_answers", count = asked.len()))
        }
        (Ask::Permission { .. }, Decision::Remember { .. }) | (Ask::Plan(_), Decision::AcceptEdits) => {}
        (_, Decision::Allow | Decision::Deny { .. }) => {}
        _ => bail!(say!(work.config, "does_not_fit", kind = request.ask.kind())),
    }
    if let Decision::Remember { offer, .. } = &decision {
        ensure!(request.offers.contains(offer), say!(work.config, "unknown_button"));
    }
    if request.let_go {
        ensure!(
            answer_by_key::can_press(work, &request)?,
            say!(work.config, buttons::let_go_hint(session_of(work, &request)?.as_ref()))
        );
        return answer_by_key::start_pressing(work, request, decision, by.clone());
    }
    let can_stop =
        session_of(work, &request)?.is_none_or(|one| crate::agents::of(one.agent).capabilities().denial_stops);
    ensure!(can_stop || !matches!(decision, Decision::Deny { stop: true, .. }), say!(work.config, "cannot_stop"));
    if request.waiter.is_some_and(|waiter| !process::is_alive(waiter)) {
        bail!(Refusal::TooLate(say!(work.config, "nobody_waits")));
    }
    judge::remember(work, &request, &decision, by)?;
    // A form has no place for a reason, so it follows as a prompt.
    if let (Decision::Deny { reason: Some(text), .. }, Some(session)) = (&decision, session_of(work, &request)?)
        && request.call.is_form()
    {
        replies::send(work, &session, Message { from: by.clone(), text: text.clone(), ..Message::default() })?;
    }
    settle(work, request, decision, by.clone())
}

/// Returns the line that says who answered what.
pub fn settle(work: &Work, mut request: Request, decision: Decision, by: Actor) -> Result<String> {
    // What looks like the desk's doing was hailer's own key, if it sent one.
    let pressed = request.draft.pressing.take().filter(|answer| {
        request.draft.key_sent && matches!(decision, Decision::Desk { ran } if !ran || answer.decision.allows())
    });
    let keypad = request.draft.keypad.take().filter(|(_, at)| since(*at) < KEYPAD_ACTS_WITHIN);
    let by = keypad.filter(|_| matches!(decision, Decision::Desk { .. })).map_or(by, |(who, _)| who);
    request.session.iter().for_each(|session| work.observers.wake(session));
    let settlement = pressed.clone().unwrap_or(Settlement { decision, by, at: now() });
    let line = outcome_line(work, &request.ask, &settlement);
    request.settled = Some(settlement);
    work.db.save_request(&request)?;
    work.db.clear_timers_of_request(&request.id)?;
    log_request(work, &request)?;
    for card in work.db.cards_of_request(&request.id)? {
        alerts::amend(work, card, |card| {
            // Nothing else on its card says what was asked.
            if request.direct && card.form.is_some() {
                card.blocks.extend(request.call.input["text"].as_str().map(|text| Block::Text(text.into())));
            }
            card.close(line.clone());
            card.obsolete = true;
        })?;
    }
    pressed.map_or(Ok(()), |answer| answer_by_key::after_key(work, &request, &answer)).map(|()| line)
}

/// That it was opened, or that it was settled.
fn log_request(work: &Work, request: &Request) -> Result<()> {
    let session = session_of(work, request)?;
    let view = RequestView::new(request, session.as_ref());
    if request.settled.is_none() {
        let session = session.map(|session| SessionView::new(&session, std::slice::from_ref(request)));
        return events::log(work, &Happening::Opened { request: view, session });
    }
    let session = match session {
        Some(session) => Some(SessionView::new(&session, &work.db.open_requests_of(&session.id)?)),
        None => None,
    };
    events::log(work, &Happening::Settled { request: view, session })
}

/// A tool starts. What it had to wait for was answered at the desk: a No with a reason fires no event of its own.
pub fn tool_starts(work: &Work, session: &Session, call: &ToolCall, subagent: &Option<Subagent>) -> Result<()> {
    for request in work.db.open_dialogs_of(&session.id)? {
        if request.subagent == *subagent && crate::agents::of(session.agent).waits_for(call, &request.call) {
            if_open(work, &request.id, |request| {
                settle(work, request, Decision::Desk { ran: false }, Actor::desk()).map(drop)
            })?;
        }
    }
    Ok(())
}

/// A tool finished. If it is one that was asked about, the desk said yes.
pub fn tool_ran(
    work: &Work,
    session: &Session,
    call: &ToolCall,
    cwd: &Path,
    subagent: &Option<Subagent>,
) -> Result<()> {
    let is_it = |request: &Request| request.call.key == call.key && request.subagent == *subagent;
    let fitting = work.db.open_dialogs_of(&session.id)?.into_iter().filter(is_it);
    // The folder only tells equal calls apart, since a command can change it.
    let Some(request) = fitting.min_by_key(|request| (request.cwd != cwd, !request.draft.key_sent)) else {
        return Ok(());
    };
    if request.draft.key_sent || !twin_may_have_run(work, session, &request)? {
        settle(work, request, Decision::Desk { ran: true }, Actor::desk())?;
    }
    Ok(())
}

/// Whether an equal call was answered while this one waited, so that the tool that finished may be that one.
fn twin_may_have_run(work: &Work, session: &Session, request: &Request) -> Result<bool> {
    let turn_started = session.turn_started.unwrap_or(request.opened_at);
    let may_have_run = |Settlement { decision, at, .. }: Settlement| {
        at > request.opened_at && (decision.allows() || decision == Decision::Desk { ran: false })
    };
    let twins = work.db.requests_for_call(&session.id, &request.call.key, turn_started)?.into_iter();
    Ok(twins.filter(|twin| twin.subagent == request.subagent).filter_map(|twin| twin.settled).any(may_have_run))
}

/// The agent says that it no longer waits for an answer to the call with that key.
pub fn closed(work: &Work, session: &Session, key: &str, how: Closed) -> Result<()> {
    let (decision, by) = match how {
        Closed::AtDesk { allowed } => (Decision::Desk { ran: allowed }, Actor::desk()),
        Closed::Dropped => (Decision::deny(None), Actor::new("agent", crate::agents::of(session.agent).title())),
        Closed::Gone => (Decision::Gone, Actor::hailer()),
    };
    let mut open = work.db.open_requests_of(&session.id)?.into_iter().filter(|request| request.call.key == key);
    open.try_for_each(|request| settle(work, request, decision.clone(), by.clone()).map(drop))
}

/// Whatever that agent or subagent still had open was dealt with in the terminal.
pub fn turn_is_over(work: &Work, session: &Session, subagent: &Option<Subagent>) -> Result<()> {
    let id = |subagent: &Option<Subagent>| subagent.as_ref().map(|subagent| subagent.id.clone());
    for request in work.db.open_dialogs_of(&session.id)? {
        if id(&request.subagent) == id(subagent) {
            if_open(work, &request.id, |request| {
                settle(work, request, Decision::Desk { ran: false }, Actor::desk()).map(drop)
            })?;
        }
    }
    Ok(())
}

pub(super) fn outcome_line(work: &Work, ask: &Ask, settlement: &Settlement) -> String {
    let (key, detail) = match &settlement.decision {
        Decision::Allow if matches!(ask, Ask::Plan(_)) => ("approved", None),
        Decision::Deny { reason, stop: false } if matches!(ask, Ask::Plan(_)) => {
            ("sent_back", reason.clone().filter(|reason| reason != buttons::KEEP_PLANNING))
        }
        Decision::Allow => ("allowed", None),
        Decision::AcceptEdits => ("allowed_edits", None),
        Decision::Remember { offer, always } => {
            (if *always { "allowed_always" } else { "allowed_session" }, Some(offer.lines().join(", ")))
        }
        Decision::Deny { reason, stop } => (if *stop { "denied_stopped" } else { "denied" }, reason.clone()),
        Decision::Answers(answers) => ("answered", Some(answers.join(" · "))),
        Decision::Desk { .. } if settlement.by != Actor::desk() => ("keypad_answered", None),
        Decision::Desk { ran: true } => ("desk_allowed", None),
        Decision::Desk { ran: false } => ("desk_answered", None),
        Decision::Gone => ("gone", None),
        Decision::Expired => ("expired", None),
    };
    let line = say!(work.config, key, who = settlement.by.name, channel = settlement.by.channel, detail = detail);
    work.config.mask(&line)
}
