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
}

impl Bridge {
    /// `key` names this delivery of the press, so that a repeat of it does nothing.
    pub async fn press(&self, by: &Actor, token: &str, key: &str) -> Pressed {
        self.try_press(by, token, &format!("{}:press:{key}", by.channel)).await.unwrap_or_else(|error| {
            tracing::warn!("{error:#}");
            Pressed { worked: false, toast: say!(self.config(), "not_stored"), card: None }
        })
    }

    async fn try_press(&self, by: &Actor, token: &str, key: &str) -> Result<Pressed> {
        let Some((card, verb)) = self.store.read(|db| db.button(&by.channel, token))? else {
            return Ok(Pressed { worked: false, toast: say!(self.config(), "unknown_button"), card: None });
        };
        if matches!(verb, Verb::Decide(Decision::Deny { .. })) {
            self.before_denying(card).await?;
        }
        let done = self.work(|work| match work.db.first_sight(key)? {
            true => work.act(card, verb, by),
            false => bail!(say!(work.config, "already_done")),
        });
        match done {
            Ok(toast) => Ok(Pressed { worked: true, toast, card: Some(card) }),
            Err(error) if super::is_storage_fault(&error) => Err(error),
            Err(refusal) => Ok(Pressed { worked: false, toast: refusal.to_string(), card: Some(card) }),
        }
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
    fn act(&self, id: CardId, verb: Verb, by: &Actor) -> Result<String> {
        let Some(card) = self.db.card(id)? else { bail!(say!(self.config, "unknown_button")) };
        let request = card.request.as_deref().map_or(Ok(None), |id| self.db.request(id))?;
        match (verb, request) {
            (Verb::Decide(_), Some(Request { settled: None, .. })) if card.closed => {
                bail!(say!(self.config, "already_done"))
            }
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
            (Verb::Command(text), _) => {
                let message = Message { from: by.clone(), text, pressed_on: Some(id), ..Message::default() };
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
