//! A browser turning its notifications on and off.

use super::visit::Visit;
use crate::{
    channels::push,
    config::say,
    store::{Db, Subscription},
    web::error::Result,
};
use axum::{Form, Json, response::Response};
use serde::Serialize;

#[derive(Serialize)]
pub struct State {
    key: String,
    /// Where hailer pushes for this browser. Null if it does not.
    endpoint: Option<String>,
}

fn endpoint(db: &Db, visit: &Visit) -> anyhow::Result<Option<String>> {
    let own = db.subscriptions()?.into_iter().find(|(token, _)| token.id == visit.visitor.token().id);
    Ok(own.map(|(_, subscription)| subscription.endpoint))
}

pub async fn state(visit: Visit) -> Result<Json<State>> {
    let endpoint = visit.bridge.store.read(|db| endpoint(db, &visit))?;
    Ok(Json(State { key: push::public_key(&visit.bridge)?, endpoint }))
}

pub async fn subscribe(visit: Visit, Form(subscription): Form<Subscription>) -> Result<Response> {
    push::check_subscription(&subscription)?;
    visit.bridge.store.write(|db| db.subscribe(visit.visitor.token(), &subscription))?;
    visit.done(&say!(visit.bridge.config(), "web_push_is_on"), None)
}

pub async fn unsubscribe(visit: Visit) -> Result<Response> {
    visit.bridge.store.write(|db| endpoint(db, &visit)?.map_or(Ok(()), |own| db.drop_subscription(&own)))?;
    visit.done("", None)
}
