//! Cards as the pages' templates take them, and what their buttons do.

use super::{files, visit::Visit};
use crate::{
    bridge::{Work, presses},
    channels,
    model::{Action, ButtonRole, Card, CardId, Effect, Filled, PAGE_CHANNEL, Refusal, Time, random_id},
    verbs::SessionDetails,
    web::{error, error::Error, site::Shared},
};
use anyhow::Result;
use axum::{
    Form,
    extract::{Path, State},
    http::StatusCode,
    response::Response,
};
use serde::{Deserialize, Serialize};

const QUESTIONS: usize = 100;
const NOTES: u32 = 20;

#[derive(Serialize)]
pub struct CardView {
    #[serde(flatten)]
    pub card: Card,
    id: CardId,
    rows: Vec<Vec<Button>>,
    submit: Option<Button>,
    takes_reason: bool,
    /// In the inbox: since when it waits, and its session if that waits for a prompt.
    pub since: Option<Time>,
    pub about: Option<SessionDetails>,
}

#[derive(Serialize)]
struct Button {
    label: String,
    token: String,
    look: &'static str,
}

/// None for a request that a rule decided.
pub fn view(work: &Work, id: CardId) -> Result<Option<CardView>> {
    let Some(mut card) = work.db.card(id)? else { return Ok(None) };
    let button = |Action { label, verb }: &Action| {
        let look = match verb {
            verb if card.risky && verb.allows() => "wary",
            verb if card.risky && verb.takes_reason() => "no safe",
            verb if verb.role() == ButtonRole::Submit => "yes",
            verb if verb.allows() => "yes",
            verb if verb.denies() => "no",
            _ => "",
        };
        Ok(Button { label: label.clone(), token: work.db.button_token(id, PAGE_CHANNEL, verb)?, look })
    };
    let (submit, rows) = match &card.form {
        Some(form) => (Some(button(&form.submit)?), std::slice::from_ref(&form.others)),
        None => (None, &card.actions[..]),
    };
    let rows = rows.iter().filter(|row| !row.is_empty()).map(|row| row.iter().map(button).collect());
    let rows = rows.collect::<Result<_>>()?;
    let takes_reason = submit.is_none() && card.actions.iter().flatten().any(|action| action.verb.takes_reason());
    card.actions.clear();
    Ok(Some(CardView { card, id, rows, submit, takes_reason, since: None, about: None }))
}

/// The notices and commands' answers that are shown at a place, newest first.
pub fn notes(work: &Work, place: &str) -> Result<Vec<CardView>> {
    let note = |(id, made)| Ok(view(work, id)?.map(|card| CardView { since: Some(made), ..card }));
    work.db.cards_on_page(place, NOTES)?.into_iter().map(note).filter_map(Result::transpose).collect()
}

pub async fn press(visit: Visit, Form(fields): Form<Vec<(String, String)>>) -> error::Result<Response> {
    let all = |name: String| fields.iter().filter(move |field| field.0 == name).map(|field| field.1.as_str());
    let one = |name: &str| all(name.into()).next().unwrap_or_default().to_owned();
    let answer = |at| {
        let options = all(format!("choice_{at}")).filter_map(|option| option.parse().ok());
        (options.collect(), one(&format!("words_{at}")))
    };
    let filled = Filled { reason: one("reason"), answers: (0..QUESTIONS).map(answer).collect() };
    let (bridge, by, token) = (visit.bridge.clone(), visit.actor(), one("token"));
    if let Some((_, Effect::Take(message))) = bridge.store.read(|db| db.button(PAGE_CHANNEL, &token))?
        && channels::command_in(&message).is_some_and(|name| name == "run")
    {
        visit.visitor.require_code(&visit.site)?;
    }
    let pressed =
        tokio::spawn(async move { presses::press(&bridge, &by, &token, &random_id(16), &filled).await }).await?;
    match pressed.worked {
        true => visit.done(&pressed.toast, None),
        false => Err(Error(
            if pressed.is_lost { StatusCode::SERVICE_UNAVAILABLE } else { StatusCode::CONFLICT },
            pressed.toast,
        )),
    }
}

#[derive(Deserialize)]
pub struct Dismissal {
    card: CardId,
    /// With this, the earlier notes at that place go too.
    place: Option<String>,
}

/// Only the page forgets it. An open request is shown whatever is asked here.
pub async fn dismiss(visit: Visit, Form(Dismissal { card, place }): Form<Dismissal>) -> error::Result<Response> {
    visit.bridge.store.write(|db| place.map_or_else(|| db.dismiss(card), |place| db.dismiss_all(&place, card)))?;
    visit.done("", None)
}

pub async fn file(State(site): Shared, Path(card): Path<CardId>) -> error::Result<Response> {
    let gone = || Refusal::Unknown("That file is no longer kept.".into());
    let (path, name) = site.bridge.store.read(|db| db.card(card))?.and_then(|card| card.file).ok_or_else(gone)?;
    Ok(files::attachment(&name, tokio::fs::read(path).await.map_err(|_| gone())?))
}

/// All of a block that the card shows the start of, as plain text.
pub async fn whole_text(State(site): Shared, Path((card, block)): Path<(CardId, usize)>) -> error::Result<String> {
    let gone = || Refusal::Unknown("That text is no longer kept.".into());
    let card = site.bridge.store.read(|db| db.card(card))?.ok_or_else(gone)?;
    let whole = card.blocks.get(block).and_then(|block| block.whole()).ok_or_else(gone)?;
    Ok(tokio::fs::read_to_string(&whole.file).await.map_err(|_| gone())?)
}
