//! Where a message from the owner goes. It never guesses between sessions.

use super::{Work, questions::Step};
use crate::{config::say, model::*};
use anyhow::{Result, bail};

/// Some(true) for a bare yes, Some(false) for a bare no.
fn yes_or_no(text: &str) -> Option<bool> {
    const YES: &[&str] = &[
        "yes", "y", "yeah", "yep", "sure", "允許", "ok", "okay", "allow", "approve", "是", "是的", "好", "好的",
        "可以", "同意", "允许", "批准",
    ];
    const NO: &[&str] =
        &["no", "n", "deny", "reject", "否", "不", "不要", "不行", "不可以", "不同意", "不允许", "拒绝"];
    // Not a question mark: "ok?" is no yes.
    let word = text.trim().trim_end_matches(['.', '!', '。', '！']).to_lowercase();
    [(YES, true), (NO, false)].into_iter().find(|(words, _)| words.contains(&word.as_str())).map(|(_, answer)| answer)
}

const DEFAULT_SESSION: &str = "default_session";

impl Work<'_> {
    pub fn take_message(&self, message: Message) -> Result<()> {
        anyhow::ensure!(!message.text.trim().is_empty() || message.has_files(), say!(self.config, "reply_empty"));
        if message.held {
            let take = self.button("button_send", Verb::Take(Box::new(Message { held: false, ..message.clone() })));
            let actions = vec![vec![take, self.button("button_discard", Verb::Dismiss)]];
            return self
                .post(message.answer(Card {
                    actions,
                    footer: say!(self.config, "held"),
                    ..Card::notice(&message.text)
                }))
                .map(drop);
        }
        let Some(quoted) = &message.quotes else { return self.take_plain(message) };
        let card = self.quoted_card(&message, quoted)?;
        // It quotes something that we no longer know, which may have been about any session.
        let Some(card) = card else {
            return match self.session_of_thread(&message)? {
                Some(session) => self.send(&session, message).map(drop),
                None => self.ask_which(message, self.targets()?),
            };
        };
        let request = card.request.as_deref().map_or(Ok(None), |id| self.db.request(id))?;
        // A file cannot travel in a decision, so it goes to the session.
        match (request.filter(|_| !message.has_files()), card.session) {
            (Some(request), session)
                if request.settled.is_none() || session.is_none() || yes_or_no(&message.text).is_some() =>
            {
                self.answer_in_words(request, &message)
            }
            (_, Some(session)) => self.send(&self.session_called(&session)?, message).map(drop),
            _ => self.take_plain(message),
        }
    }

    fn quoted_card(&self, message: &Message, quoted: &str) -> Result<Option<Card>> {
        self.db.card_of_message(&message.from.channel, quoted)?.map_or(Ok(None), |id| self.db.card(id))
    }

    fn session_of_thread(&self, message: &Message) -> Result<Option<Session>> {
        let Some(thread) = &message.thread else { return Ok(None) };
        self.db.session_of_thread(&message.from.channel, thread)?.map_or(Ok(None), |id| self.db.session(&id))
    }

    /// The session of the card that a message quotes, or else of the topic that it is in.
    pub fn session_meant(&self, message: &Message) -> Result<Option<Session>> {
        let card = message.quotes.as_ref().map_or(Ok(None), |quoted| self.quoted_card(message, quoted))?;
        card.and_then(|card| card.session).map_or_else(|| self.session_of_thread(message), |id| self.db.session(&id))
    }

    pub fn targets(&self) -> Result<Vec<Session>> {
        Ok(self.db.live_sessions()?.into_iter().filter(|session| !session.nested).collect())
    }

    /// The one that the owner picked.
    pub fn default_session(&self) -> Result<Option<Session>> {
        self.db.setting::<String>(DEFAULT_SESSION)?.map_or(Ok(None), |id| self.db.session(&id))
    }

    pub fn set_default_session(&self, session: Option<&Session>) -> Result<()> {
        session
            .map_or_else(|| self.db.clear_setting(DEFAULT_SESSION), |one| self.db.set_setting(DEFAULT_SESSION, &one.id))
    }

    /// Where a message goes that names no session. None when the owner must be asked, as when the default has just
    /// ended: the message may be meant for it.
    pub fn obvious_session(&self) -> Result<Option<Session>> {
        let picked = self.default_session()?.filter(|one| one.is_live() || since(one.since).as_secs() < 3600);
        Ok(match (picked, &self.targets()?[..]) {
            (Some(picked), _) => Some(picked).filter(Session::is_live),
            (None, [only]) => Some(only.clone()),
            (None, _) => None,
        })
    }

    fn take_plain(&self, message: Message) -> Result<()> {
        match self.session_of_thread(&message)?.map_or_else(|| self.obvious_session(), |own| Ok(Some(own)))? {
            Some(session) => self.message_for(&session, message),
            None => self.ask_which(message, self.targets()?),
        }
    }

    fn ask_which(&self, message: Message, sessions: Vec<Session>) -> Result<()> {
        if sessions.is_empty() {
            bail!(say!(self.config, "no_sessions"));
        }
        let mut sessions = sessions;
        sessions.sort_by_key(|session| std::cmp::Reverse(session.seen_at));
        let route = |session: &Session| {
            vec![Action::new(
                &session.name,
                Verb::Route { message: Box::new(message.clone()), session: session.id.clone() },
            )]
        };
        let mut actions: Vec<_> = sessions.iter().take(12).map(route).collect();
        actions.push(vec![Action::new(say!(self.config, "button_cancel"), Verb::Dismiss)]);
        self.post(message.answer(Card { actions, ..Card::notice(say!(self.config, "which_session")) })).map(drop)
    }

    /// A message that quotes no card, now that its session is known.
    pub(super) fn message_for(&self, session: &Session, message: Message) -> Result<()> {
        let mut open = self.db.open_requests_of(&session.id)?;
        match (open.pop().filter(|_| open.is_empty() && !message.has_files()), yes_or_no(&message.text)) {
            (Some(request @ Request { ask: Ask::Questions(_), let_go: false, .. }), _)
            | (Some(request @ Request { ask: Ask::Plan(_), let_go: false, .. }), None) => {
                self.answer_in_words(request, &message)
            }
            // It may have been meant for an earlier card.
            (Some(request), Some(true)) => self.ask_to_confirm(&request, &message),
            (Some(request), Some(false)) => self.answer_in_words(request, &message),
            _ => self.send(session, message).map(drop),
        }
    }

    fn ask_to_confirm(&self, request: &Request, message: &Message) -> Result<()> {
        let Some(original) = self.db.card(request.card)? else { return Ok(()) };
        let allow = Action::new(say!(self.config, "button_allow"), Verb::Decide(Decision::Allow));
        let cancel = Action::new(say!(self.config, "button_cancel"), Verb::Dismiss);
        let card = Card {
            actions: vec![vec![allow, cancel]],
            prompt: Vec::new(),
            footer: say!(self.config, "confirm_yes"),
            ..original
        };
        self.post(message.answer(card)).map(drop)
    }

    fn answer_in_words(&self, request: Request, message: &Message) -> Result<()> {
        let about = (request.session.clone(), Some(request.id.clone()));
        let line = match yes_or_no(&message.text) {
            _ if matches!(request.ask, Ask::Questions(_)) => {
                self.step(request, None, Step::Words(message.text.clone()), &message.from)
            }
            Some(true) if message.spoken => {
                return self.ensure_open(&request).and_then(|()| self.ask_to_confirm(&request, message));
            }
            Some(true) => self.decide(request, Decision::Allow, &message.from),
            Some(false) => self.decide(request, Decision::deny(None), &message.from),
            None => self.decide(request, Decision::deny(Some(message.text.clone())), &message.from),
        }?;
        let line = if line.is_empty() { say!(self.config, "answer_noted") } else { line };
        let (session, request) = about;
        self.post(message.answer(Card { session, request, ..Card::notice(line) })).map(drop)
    }
}
