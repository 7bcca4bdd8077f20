//! Where a message from the owner goes. It never guesses between sessions.

mod edits;
mod held;

use super::queue;
use crate::{
    bridge::{Work, alerts, machines, requests, requests::Step},
    config::say,
    model::*,
};
use anyhow::{Result, bail};

fn yes_or_no(message: &Message) -> Option<bool> {
    yes_or_no::read(message.unformatted())
}

/// Only the sender's own words answer a request. A file cannot travel in a decision, so it goes to the session.
fn can_answer(message: &Message) -> bool {
    message.forwarded.is_none() && !message.has_files() && (!message.is_described || yes_or_no(message).is_some())
}

/// A yes that may be misheard, out of date, or meant for only a part of the card.
fn needs_a_press(message: &Message) -> bool {
    let is_partial = message.excerpt.is_some() || !message.left_out.is_empty();
    message.spoken || message.released || message.is_described || is_partial
}

/// Answers that are typed one after another can arrive together. One that comes back from a card, as an edit does, gets no
/// such benefit of the doubt.
fn is_for_earlier_question(request: &Request, message: &Message) -> bool {
    let doubt = chrono::TimeDelta::seconds(if message.released { -2 } else { 1 });
    message.written.zip(request.draft.turned_at).is_some_and(|(written, turned)| written + doubt < turned)
}

/// An option's number and a form's field are values, of which formatting is no part.
fn answer_to_question(request: &Request, message: &Message) -> String {
    let is_number = message.unformatted().chars().all(|c| c.is_ascii_digit() || ", ，".contains(c));
    let is_value = message.excerpt.is_none() && !message.is_described && (is_number || request.call.is_form());
    if is_value { message.unformatted().into() } else { message.in_full() }
}

const DEFAULT_SESSION: &str = "default_session";

pub fn take_message(work: &Work, message: Message) -> Result<()> {
    if message.is_edit
        && let Some(kept) = machines::KeptMessage::edited_by(work, &message)?
    {
        return edits::edit_kept(work, kept, message);
    }
    if (message.is_edit || !message.held && !message.is_empty()) && machines::forward_if_theirs(work, &message)? {
        return Ok(());
    }
    if message.is_edit {
        return edits::take_edit(work, message);
    }
    anyhow::ensure!(!message.is_empty(), say!(work.config, "reply_empty"));
    if message.held {
        return held::hold(work, message);
    }
    if let Some(Destination { session, manner, .. }) = message.bound_for.clone() {
        let session = work.session_called(&session)?;
        return match manner {
            Some(manner) => pass(work, &session, message, manner),
            None => message_for(work, &session, message),
        };
    }
    let Some(quoted) = &message.quotes else { return take_plain(work, message) };
    let card = quoted_card(work, &message, quoted)?;
    // It quotes something that we no longer know, which may have been about any session.
    let Some(card) = card else {
        if message.excerpt.is_none() {
            alerts::post(work, message.answer(Card::notice(say!(work.config, "quote_left_out"))))?;
        }
        return match session_of_thread(work, &message)? {
            Some(session) => pass(work, &session, message, Manner::Now),
            None => ask_which(work, message, targets(work)?),
        };
    };
    let request = card.request.as_deref().map_or(Ok(None), |id| work.db.request(id))?;
    match (request.filter(|_| can_answer(&message)), card.session) {
        // Words cannot answer a dialog that only the keypad reaches.
        (Some(Request { ask: Ask::Dialog, .. }), Some(session)) => {
            queue::send(work, &work.session_called(&session)?, message).map(drop)
        }
        (Some(request), session) if request.settled.is_none() || session.is_none() || yes_or_no(&message).is_some() => {
            answer_in_words(work, request, &message)
        }
        (_, Some(session)) => pass(work, &work.session_called(&session)?, message, Manner::Now),
        _ => take_plain(work, message),
    }
}

/// Queues a message for a session, on whichever machine that is.
pub fn pass(work: &Work, session: &Session, message: Message, manner: Manner) -> Result<()> {
    match is_remote(&session.id) {
        true => machines::forward(work, session, message, Some(manner)),
        false => queue::send_as(work, session, message, manner).map(drop),
    }
}

fn quoted_card(work: &Work, message: &Message, quoted: &str) -> Result<Option<Card>> {
    work.db.card_of_message(&message.from.channel, quoted)?.map_or(Ok(None), |id| work.db.card(id))
}

fn session_of_thread(work: &Work, message: &Message) -> Result<Option<Session>> {
    let Some(thread) = &message.thread else { return Ok(None) };
    work.db
        .session_of_thread(&message.from.channel, thread)?
        .map_or(Ok(None), |id| machines::session_with_id(work, &id))
}

/// The session of the card that a message quotes, or else of the topic that it is in.
pub fn session_meant(work: &Work, message: &Message) -> Result<Option<Session>> {
    let card = message.quotes.as_ref().map_or(Ok(None), |quoted| quoted_card(work, message, quoted))?;
    card.and_then(|card| card.session)
        .map_or_else(|| session_of_thread(work, message), |id| machines::session_with_id(work, &id))
}

pub fn targets(work: &Work) -> Result<Vec<Session>> {
    let own = work.db.live_sessions()?.into_iter().filter(|session| !session.nested);
    Ok(own.chain(machines::remote_targets(work)?).collect())
}

/// The one that the owner picked.
pub fn default_session(work: &Work) -> Result<Option<Session>> {
    work.db.setting::<String>(DEFAULT_SESSION)?.map_or(Ok(None), |id| machines::session_with_id(work, &id))
}

pub fn set_default_session(work: &Work, session: Option<&Session>) -> Result<()> {
    session.map_or_else(|| work.db.clear_setting(DEFAULT_SESSION), |one| work.db.set_setting(DEFAULT_SESSION, &one.id))
}

/// Where a message goes that names no session. None when the owner must be asked, as when the default has just
/// ended: the message may be meant for it.
pub fn obvious_session(work: &Work) -> Result<Option<Session>> {
    let picked = default_session(work)?.filter(|one| one.is_live() || since(one.since).as_secs() < 3600);
    Ok(match (picked, &targets(work)?[..]) {
        (Some(picked), _) => Some(picked).filter(Session::is_live),
        (None, [only]) => Some(only.clone()),
        (None, _) => None,
    })
}

fn take_plain(work: &Work, message: Message) -> Result<()> {
    match session_of_thread(work, &message)?.map_or_else(|| obvious_session(work), |own| Ok(Some(own)))? {
        Some(session) => message_for(work, &session, message),
        None => ask_which(work, message, targets(work)?),
    }
}

fn ask_which(work: &Work, message: Message, sessions: Vec<Session>) -> Result<()> {
    if sessions.is_empty() {
        bail!(say!(work.config, "no_sessions"));
    }
    let mut sessions = sessions;
    sessions.sort_by_key(|session| std::cmp::Reverse(session.seen_at));
    let route = |session: &Session| {
        let effect = Effect::Route { message: Box::new(message.clone()), session: session.id.clone() };
        Ok(vec![Action::new(machines::name_in_fleet(work, session)?, effect)])
    };
    let mut actions: Vec<_> = sessions.iter().take(12).map(route).collect::<Result<_>>()?;
    actions.push(vec![Action::new(say!(work.config, "button_cancel"), Effect::Dismiss)]);
    alerts::post(work, message.answer(Card { actions, ..Card::notice(say!(work.config, "which_session")) })).map(drop)
}

/// A message that quotes no card, now that its session is known.
pub fn message_for(work: &Work, session: &Session, message: Message) -> Result<()> {
    if is_remote(&session.id) {
        return machines::forward(work, session, message, None);
    }
    let mut open = work.db.open_requests_of(&session.id)?;
    open.retain(|request| request.ask != Ask::Dialog);
    // What was written before a request was opened cannot be about it.
    let is_about = |request: &Request| {
        let was_shown = message.bound_for.as_ref().is_none_or(|own| own.seen.contains(&request.id));
        was_shown && message.written.is_none_or(|written| written >= request.opened_at)
    };
    let only = open.pop().filter(|request| open.is_empty() && can_answer(&message) && is_about(request));
    match (only, yes_or_no(&message)) {
        (Some(request @ Request { ask: Ask::Questions(_), let_go: false, .. }), _)
        | (Some(request @ Request { ask: Ask::Plan(_), let_go: false, .. }), None) => {
            answer_in_words(work, request, &message)
        }
        // It may have been meant for an earlier card.
        (Some(request), Some(true)) => ask_to_confirm(work, &request, &message),
        (Some(request), Some(false)) => answer_in_words(work, request, &message),
        _ => queue::send(work, session, message).map(drop),
    }
}

fn ask_to_confirm(work: &Work, request: &Request, message: &Message) -> Result<()> {
    let Some(original) = work.db.card(request.card)? else { return Ok(()) };
    let allow = Action::new(say!(work.config, "button_allow"), Effect::Decide(Decision::Allow));
    let cancel = Action::new(say!(work.config, "button_cancel"), Effect::Dismiss);
    let card = Card {
        actions: vec![vec![allow, cancel]],
        prompt: vec![Block::Text(say!(work.config, "confirm_yes"))],
        footer: String::new(),
        ..original
    };
    alerts::post(work, message.answer(card)).map(drop)
}

fn answer_in_words(work: &Work, request: Request, message: &Message) -> Result<()> {
    let about = (request.session.clone(), Some(request.id.clone()));
    let line = match yes_or_no(message) {
        _ if matches!(request.ask, Ask::Questions(_)) => {
            anyhow::ensure!(
                !is_for_earlier_question(&request, message) || request.settled.is_some(),
                say!(work.config, "question_moved_on")
            );
            let words = answer_to_question(&request, message);
            requests::step(work, request, None, Step::Words(words), &message.from)
        }
        Some(true) if needs_a_press(message) => {
            return requests::ensure_open(work, &request).and_then(|()| ask_to_confirm(work, &request, message));
        }
        Some(true) => requests::decide(work, request, Decision::Allow, &message.from),
        Some(false) if message.excerpt.is_none() => {
            requests::decide(work, request, Decision::deny(None), &message.from)
        }
        _ => requests::decide(work, request, Decision::deny(Some(message.in_full())), &message.from),
    }?;
    let line = if line.is_empty() { say!(work.config, "answer_noted") } else { line };
    let (session, request) = about;
    alerts::post(work, message.answer(Card { session, request, ..Card::notice(line) })).map(drop)
}
