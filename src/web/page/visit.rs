//! One request from a signed-in browser: calling verbs as it, and answering it.

use super::{templates, templates::WayOn};
use crate::{
    bridge::{
        Bridge, Work, alerts, machines, replies,
        views::{SessionState, SessionView},
    },
    config::say,
    model::{Actor, CardKind, PAGE_CHANNEL},
    second_factor, verbs,
    verbs::Verb,
    web::{
        auth::Visitor,
        error::{Error, Result, wants_page},
        site::Site,
    },
};
use anyhow::Context;
use axum::{
    Form, Json,
    extract::FromRequestParts,
    http::request::Parts,
    response::{Html, IntoResponse, Redirect, Response},
};
use serde_json::{Value, json};
use std::sync::Arc;

pub type Page = Result<Html<String>>;

pub struct Visit {
    pub site: Arc<Site>,
    pub bridge: Arc<Bridge>,
    pub visitor: Visitor,
    /// A form was sent without the script.
    wants_page: bool,
}

impl FromRequestParts<Arc<Site>> for Visit {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self> {
        let visitor = parts.extensions.get::<Visitor>().context("nobody is signed in")?.clone();
        Ok(Self { site: site.clone(), bridge: site.bridge.clone(), visitor, wants_page: wants_page(&parts.headers) })
    }
}

impl Visit {
    pub fn actor(&self) -> Actor {
        Actor::new(PAGE_CHANNEL, self.visitor.actor().name)
    }

    /// Apart from the connection, so that a phone that loses it cannot cut a step in half.
    pub async fn run<V: Verb<Output: 'static>>(&self, verb: V) -> Result<V::Output> {
        if V::NEEDS_CODE {
            self.visitor.require_code(&self.site)?;
        }
        let (bridge, caller) = (self.bridge.clone(), self.visitor.caller());
        Ok(tokio::spawn(async move { verb.run(&bridge, &caller).await }).await??)
    }

    /// `values` are the template's variables.
    pub async fn page(&self, name: &'static str, mut values: Value) -> Page {
        let config = self.bridge.config();
        self.bridge.look(|work| {
            values["waiting_count"] = alerts::count_waiting(work)?.into();
            values["gap"] = verbs::Machines::gap(&config, &verbs::Machines::read(work)?).into();
            values["beside"] = json!(sessions_beside(work)?);
            Ok(())
        })?;
        values["page"] = name.into();
        // Colouring a long diff must not hold up a hook.
        tokio::task::spawn_blocking(move || templates::render(&config, &format!("{name}.html"), &values)).await?
    }

    /// The answer to a form: what happened, and the page to go on to.
    pub fn done(&self, note: &str, next: Option<String>) -> Result<Response> {
        Ok(match next {
            _ if !self.wants_page => Json(json!({ "note": note, "next": next })).into_response(),
            Some(next) => Redirect::to(&templates::address(&next)).into_response(),
            None => templates::note_page(&self.bridge.config(), note, WayOn::Inbox),
        })
    }
}

/// For a wide screen's side. Every page has it, so it asks no other machine.
fn sessions_beside(work: &Work) -> anyhow::Result<Vec<SessionView>> {
    let mut all = Vec::new();
    for session in replies::targets(work)? {
        let mut view = SessionView::new(&session, &work.db.open_requests_of(&session.id)?);
        view.name = machines::name_in_fleet(work, &session)?;
        let remote = machines::alerts_of(work, &session.id)?.into_iter().find(|(_, card)| card.request.is_some());
        view.state = match remote.map(|(_, card)| card.kind) {
            Some(CardKind::Question) => SessionState::Question,
            Some(CardKind::Plan) => SessionState::Plan,
            Some(_) => SessionState::NeedsApproval,
            None => view.state,
        };
        all.push(view);
    }
    // By name, so that nothing moves under the pointer.
    all.sort_by(|one, other| one.name.cmp(&other.name));
    Ok(all)
}

#[derive(serde::Deserialize)]
pub struct Code {
    code: String,
}

pub async fn give_code(visit: Visit, Form(Code { code }): Form<Code>) -> Result<Response> {
    second_factor::check(&visit.bridge, &code)?;
    visit.bridge.work(|work| second_factor::note_given(work, &visit.visitor.token().id))?;
    visit.done(&say!(visit.bridge.config(), "code_taken"), None)
}
