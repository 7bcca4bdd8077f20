//! What a button press causes.

use super::{Bridge, Work, alerts, machines, replies, requests, requests::Step};
use crate::{config::say, model::*};
use anyhow::{Result, bail};

/// Commands behind buttons wait for no typed or spoken message.
pub const BUTTON_LANE: &str = "buttons";

pub struct Pressed {
    /// False when the press changed nothing.
    pub worked: bool,
    /// The true answer for whoever pressed; it may be empty when the card itself shows the change.
    pub toast: String,
    pub card: Option<CardId>,
    /// The database failed, so the same press is worth another try.
    pub is_lost: bool,
}

/// `key` names this delivery of the press, so that a repeat of it does nothing.
pub async fn press(bridge: &Bridge, by: &Actor, token: &str, key: &str, filled: &Filled) -> Pressed {
    press_via(bridge, &by.channel, by, token, key, filled).await
}

/// `via` is the channel that the token was given to.
pub(super) async fn press_via(
    bridge: &Bridge,
    via: &str,
    by: &Actor,
    token: &str,
    key: &str,
    filled: &Filled,
) -> Pressed {
    let mut card = None;
    let done = async {
        let button = bridge.store.read(|db| db.button(via, token))?;
        let Some((id, verb)) = button else { bail!(say!(bridge.config(), "unknown_button")) };
        card = Some(id);
        if let Effect::Remote(button) = &verb {
            return machines::press(bridge, id, button, by, key, filled).await;
        }
        if verb.denies() {
            before_denying(bridge, id).await?;
        }
        bridge.work(|work| match work.db.first_sight(&sighting(by, key))? {
            true => act(work, id, verb, filled, by),
            false => bail!(say!(work.config, "already_done")),
        })
    };
    let (worked, is_lost, toast) = match done.await {
        Ok(toast) => (true, false, toast),
        Err(error) if super::is_storage_fault(&error) => (false, true, say!(bridge.config(), "not_stored")),
        Err(refusal) => (false, false, refusal.to_string()),
    };
    Pressed { worked, toast, card, is_lost }
}

/// The name under which a press is remembered as seen.
pub(super) fn sighting(by: &Actor, key: &str) -> String {
    format!("{}:press:{key}", by.channel)
}

/// A card must never say "denied" of a tool that the desk has already let run.
pub async fn before_denying(bridge: &Bridge, card: CardId) -> Result<()> {
    match bridge.store.read(|db| db.card(card))?.and_then(|card| card.request) {
        Some(request) => requests::look_at_desk(bridge, &request).await,
        None => Ok(()),
    }
}

fn act(work: &Work, id: CardId, verb: Effect, filled: &Filled, by: &Actor) -> Result<String> {
    let Some(card) = work.db.card(id)? else { bail!(say!(work.config, "unknown_button")) };
    let request = card.request.as_deref().map_or(Ok(None), |id| work.db.request(id))?;
    let pressed = card.actions.iter().flatten().find(|action| action.verb == verb);
    let pressed = pressed.map(|action| format!("→ {}", action.label)).unwrap_or_default();
    match (verb, request) {
        (Effect::Decide(_), Some(Request { settled: None, .. })) if card.closed => {
            bail!(say!(work.config, "already_done"))
        }
        (Effect::Decide(Decision::Deny { stop, .. }), Some(request)) if !filled.reason.trim().is_empty() => {
            requests::decide(work, request, Decision::Deny { reason: Some(filled.reason.trim().into()), stop }, by)
        }
        (Effect::Submit { question }, Some(request)) => requests::submit(work, request, question, filled, by),
        (Effect::Decide(decision), Some(request)) => requests::decide(work, request, decision, by),
        (Effect::Pick { question, option }, Some(request)) => {
            requests::step(work, request, Some(question), Step::Pick(option), by)
        }
        (Effect::Next { question }, Some(request)) => requests::step(work, request, Some(question), Step::Next, by),
        (Effect::Back { question }, Some(request)) => requests::step(work, request, Some(question), Step::Back, by),
        (Effect::Show(stage), Some(mut request)) => {
            requests::ensure_open(work, &request)?;
            request.draft.stage = stage;
            requests::redraw(work, &request).map(|()| String::new())
        }
        (Effect::UseKeypad, Some(request)) => {
            requests::ensure_open(work, &request)?;
            requests::let_go(work, request).map(|()| String::new())
        }
        _ if card.closed => bail!(say!(work.config, "already_done")),
        (Effect::Route { message, session }, _) => {
            let session = work.session_called(&session)?;
            alerts::amend(work, id, |card| card.close(format!("→ {}", session.name)))?;
            replies::message_for(work, &session, *message).map(|()| String::new())
        }
        (Effect::Turn(page), _) => work.db.redraw_copy(id, &by.channel, Some(page)).map(|()| String::new()),
        (Effect::Say(text), _) => {
            let session = work.session_called(&card.session.unwrap_or_default())?;
            alerts::amend(work, id, |card| card.close(card.footer.clone()))?;
            replies::pass(work, &session, Message { from: by.clone(), text, ..Message::default() }, Manner::Now)
                .map(|()| String::new())
        }
        (Effect::Take(message), _) => {
            alerts::amend(work, id, |card| card.close(pressed))?;
            // By way of the inbox, since it may be a command.
            work.db.push_message(BUTTON_LANE, &Message { released: true, ..*message }).map(|()| String::new())
        }
        (Effect::Command(text), _) => {
            let message = Message {
                from: by.clone(),
                text,
                pressed_on: Some(id),
                thread: card.to.and_then(|to| to.thread),
                ..Message::default()
            };
            work.db.push_message(BUTTON_LANE, &message).map(|()| String::new())
        }
        (Effect::Once(text), _) => {
            alerts::amend(work, id, |card| card.close(pressed))?;
            let thread = card.to.and_then(|to| to.thread);
            let message = Message { from: by.clone(), text, thread, ..Message::default() };
            work.db.push_message(BUTTON_LANE, &message).map(|()| String::new())
        }
        (Effect::Dismiss, _) => {
            let line = say!(work.config, "dismissed");
            alerts::amend(work, id, |card| card.close(line.clone())).map(|()| line)
        }
        _ => bail!(say!(work.config, "unknown_button")),
    }
}
