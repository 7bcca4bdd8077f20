//! The pages. Each is rendered whole; the script fetches it again to keep it live.

use super::{Shared, Site, auth::Caller, cards, error::Result, templates::render};
use crate::{
    bridge::{RECENT_BYTES, Waiting, views},
    ipc::calls::Call,
    model::{Reply, ReplyState},
};
use axum::{
    Extension,
    extract::{Path, State},
    response::Html,
};
use serde_json::{Value, json};

const ENTRIES: usize = 150;

type Page = Result<Html<String>>;

fn page(site: &Site, name: &str, mut values: Value) -> Page {
    values["open_count"] = site.bridge.store.read(|db| db.open_request_ids())?.len().into();
    values["page"] = name.into();
    render(&site.bridge.config(), &format!("{name}.html"), &values)
}

async fn ask(site: &Site, caller: &Caller, call: Call) -> Result<Value> {
    Ok(call.run(&site.bridge, &caller.actor()).await?)
}

pub async fn inbox(State(site): Shared, Extension(caller): Extension<Caller>) -> Page {
    let sessions = ask(&site, &caller, Call::Sessions { all: false }).await?;
    let cards: Value = site.bridge.work(|work| {
        let view = |one: &Waiting| {
            let card = one.request.as_ref().map(|request| request.card).or_else(|| one.session.as_ref()?.wait_card);
            let mut view = cards::view(work, card.unwrap_or_default())?;
            view["since"] = json!(one.since);
            let own = sessions.as_array().into_iter().flatten().find(|session| session["id"] == view["session"]);
            view["about"] = own.filter(|_| one.request.is_none()).cloned().into();
            Ok(view)
        };
        work.waiting()?.iter().map(view).collect()
    })?;
    page(&site, "inbox", json!({ "cards": cards, "sessions": sessions }))
}

pub async fn sessions(State(site): Shared, Extension(caller): Extension<Caller>) -> Page {
    page(&site, "sessions", json!({ "sessions": ask(&site, &caller, Call::Sessions { all: true }).await? }))
}

pub async fn session(State(site): Shared, Extension(caller): Extension<Caller>, Path(name): Path<String>) -> Page {
    let (bridge, session) = (&site.bridge, site.bridge.session(&name)?);
    let entries = bridge.history(&session, RECENT_BYTES).await?;
    let mut values = bridge.work(|work| {
        let cards = work.db.open_requests_of(&session.id)?.into_iter().map(|request| cards::view(work, request.card));
        // What is still on its way, and the last one if it did not arrive.
        let last = work.db.last_reply_of(&session.id)?;
        let lost = last.filter(|reply| matches!(reply.state, ReplyState::Failed | ReplyState::Unconfirmed));
        let replies: Vec<Reply> = work.db.open_replies_of(&session.id)?.into_iter().chain(lost).collect();
        Ok(json!({
            "cards": cards.collect::<anyhow::Result<Value>>()?,
            "replies": replies.iter().map(views::reply).collect::<Value>(),
            "can_reply": session.is_live() && work.can_reply(&session),
            "entries": entries[entries.len().saturating_sub(ENTRIES)..],
            "is_cut": entries.len() > ENTRIES,
        }))
    })?;
    values["session"] = ask(&site, &caller, Call::Session { session: session.id.clone() }).await?;
    values["screen"] = json!(bridge.screen(&session).await.ok());
    page(&site, "session", values)
}

pub async fn request(State(site): Shared, Path(id): Path<String>) -> Page {
    let card = site.bridge.work(|work| cards::view(work, work.request_called(&id)?.card))?;
    page(&site, "request", json!({ "card": card }))
}

pub async fn audit(State(site): Shared, Extension(caller): Extension<Caller>) -> Page {
    let decisions = ask(&site, &caller, Call::Decisions { session: None, limit: 200 }).await?;
    page(&site, "audit", json!({ "decisions": decisions }))
}

pub async fn status(State(site): Shared, Extension(caller): Extension<Caller>) -> Page {
    page(&site, "status", json!({ "status": ask(&site, &caller, Call::Status).await? }))
}
