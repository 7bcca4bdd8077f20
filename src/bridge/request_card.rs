//! The card for a request.

use super::Work;
use crate::{config::say, model::*};

impl Work<'_> {
    pub(super) fn request_card(&self, session: Option<&Session>, request: &Request, _diff: Option<String>) -> Card {
        let name = session.map_or_else(|| self.host(), |session| session.name.clone());
        let (title, body) = match &request.ask {
            Ask::Confirm(text) => ("confirm_title", Block::Text(text.clone())),
            _ => ("permission_title", Block::Code(request.call.subject())),
        };
        let allow = Action::new(say!(self.config, "button_allow"), Verb::Decide(Decision::Allow));
        let deny = Action::new(say!(self.config, "button_deny"), Verb::Decide(Decision::deny(None)));
        Card {
            kind: CardKind::Permission,
            title: say!(self.config, title, name = name, tool = request.call.name),
            subtitle: session.map(|session| self.place(session, None)).unwrap_or_default(),
            blocks: vec![body],
            actions: vec![vec![allow, deny]],
            footer: say!(self.config, "permission_hint"),
            session: request.session.clone(),
            request: Some(request.id.clone()),
            ..Card::default()
        }
    }
}
