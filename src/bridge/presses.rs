//! What a button press causes.

use super::{Bridge, Work, questions::Step};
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

impl Bridge {
    /// `key` names this delivery of the press, so that a repeat of it does nothing.
    pub async fn press(&self, by: &Actor, token: &str, key: &str, filled: &Filled) -> Pressed {
        let mut card = None;
        let done = async {
            let button = self.store.read(|db| db.button(&by.channel, token))?;
            let Some((id, verb)) = button else { bail!(say!(self.config(), "unknown_button")) };
            card = Some(id);
            if verb.denies() {
                self.before_denying(id).await?;
            }
            self.work(|work| match work.db.first_sight(&format!("{}:press:{key}", by.channel))? {
                true => work.act(id, verb, filled, by),
                false => bail!(say!(work.config, "already_done")),
            })
        };
        let (worked, is_lost, toast) = match done.await {
            Ok(toast) => (true, false, toast),
            Err(error) if super::is_storage_fault(&error) => (false, true, say!(self.config(), "not_stored")),
            Err(refusal) => (false, false, refusal.to_string()),
        };
        Pressed { worked, toast, card, is_lost }
    }

    /// A card must never say "denied" of a tool that the desk has already let run.
    pub async fn before_denying(&self, card: CardId) -> Result<()> {
        match self.store.read(|db| db.card(card))?.and_then(|card| card.request) {
            Some(request) => self.look_at_desk(&request).await,
            None => Ok(()),
        }
    }
}

impl Work<'_> {
    fn act(&self, id: CardId, verb: Verb, filled: &Filled, by: &Actor) -> Result<String> {
        let Some(card) = self.db.card(id)? else { bail!(say!(self.config, "unknown_button")) };
        let request = card.request.as_deref().map_or(Ok(None), |id| self.db.request(id))?;
        match (verb, request) {
            (Verb::Decide(_), Some(Request { settled: None, .. })) if card.closed => {
                bail!(say!(self.config, "already_done"))
            }
            (Verb::Decide(Decision::Deny { stop, .. }), Some(request)) if !filled.reason.trim().is_empty() => {
                self.decide(request, Decision::Deny { reason: Some(filled.reason.trim().into()), stop }, by)
            }
            (Verb::Submit { question }, Some(request)) => self.submit(request, question, filled, by),
            (Verb::Decide(decision), Some(request)) => self.decide(request, decision, by),
            (Verb::Pick { question, option }, Some(request)) => {
                self.step(request, Some(question), Step::Pick(option), by)
            }
            (Verb::Next { question }, Some(request)) => self.step(request, Some(question), Step::Next, by),
            (Verb::Back { question }, Some(request)) => self.step(request, Some(question), Step::Back, by),
            (Verb::Show(stage), Some(mut request)) => {
                self.ensure_open(&request)?;
                request.draft.stage = stage;
                self.redraw_request(&request).map(|()| String::new())
            }
            _ if card.closed => bail!(say!(self.config, "already_done")),
            (Verb::Route { message, session }, _) => {
                let session = self.session_called(&session)?;
                self.amend(id, |card| card.close(format!("→ {}", session.name)))?;
                self.message_for(&session, *message).map(|()| String::new())
            }
            (Verb::Turn(page), _) => self.db.redraw_copy(id, &by.channel, Some(page)).map(|()| String::new()),
            (Verb::Say(text), _) => {
                let session = self.session_called(&card.session.unwrap_or_default())?;
                self.amend(id, |card| card.close(card.footer.clone()))?;
                self.send(&session, Message { from: by.clone(), text, ..Message::default() }).map(|_| String::new())
            }
            (Verb::Take(message), _) => {
                self.amend(id, |card| card.close(String::new()))?;
                self.take_message(*message).map(|()| String::new())
            }
            (Verb::Command(text), _) => {
                let message = Message {
                    from: by.clone(),
                    text,
                    pressed_on: Some(id),
                    thread: card.to.and_then(|to| to.thread),
                    ..Message::default()
                };
                self.db.push_message(BUTTON_LANE, &message).map(|()| String::new())
            }
            (Verb::Once(text), _) => {
                let pressed = card
                    .actions
                    .iter()
                    .flatten()
                    .find(|action| matches!(&action.verb, Verb::Once(own) if *own == text));
                let line = pressed.map(|action| format!("→ {}", action.label)).unwrap_or_default();
                self.amend(id, |card| card.close(line))?;
                let thread = card.to.and_then(|to| to.thread);
                let message = Message { from: by.clone(), text, thread, ..Message::default() };
                self.db.push_message(BUTTON_LANE, &message).map(|()| String::new())
            }
            (Verb::Dismiss, _) => {
                let line = say!(self.config, "dismissed");
                self.amend(id, |card| card.close(line.clone())).map(|()| line)
            }
            _ => bail!(say!(self.config, "unknown_button")),
        }
    }
}
