//! `/api/v1`: each route reads its fields, and runs its verb.

mod bodies;
mod input;
mod openapi;
mod routes;
mod stream;

use super::{
    auth::Visitor,
    error::Result,
    site::{Shared, Site},
};
use crate::{
    agents::mentions::without_far_mentions,
    model::TokenScope,
    verbs::{self, Verb},
};
use axum::{
    Extension, Json, Router,
    body::Bytes,
    extract::{Path, Query, RawPathParams, State},
    http::Method,
    response::{AppendHeaders, IntoResponse},
    routing::{MethodFilter, get, on},
};
use routes::{BASE, ROUTES, Route};
use std::sync::Arc;

/// The most that a list's `limit` gives.
const ROWS: u64 = 1000;

pub fn router() -> Router<Arc<Site>> {
    let special = Router::new()
        .route(&format!("{BASE}/openapi.json"), get(async || Json(openapi::document())))
        .route(&format!("{BASE}/events/stream"), get(stream::events))
        .route(&format!("{BASE}/sessions/{{session}}/export"), get(export));
    ROUTES.iter().fold(special, |router, route| {
        let (method, path) = route.method_and_path();
        let method = method.parse::<Method>().ok().and_then(|method| MethodFilter::try_from(method).ok());
        let handle = move |site, visitor, path, query, body| run(route, site, visitor, path, query, body);
        router.route(&format!("{BASE}{path}"), on(method.expect("a known method"), handle))
    })
}

async fn run(
    route: &Route,
    State(site): Shared,
    Extension(visitor): Extension<Visitor>,
    path: RawPathParams,
    Query(query): input::Pairs,
    body: Bytes,
) -> Result<impl IntoResponse> {
    let mut given = input::read(&route.fields(), query, &body)?;
    given.extend(path.iter().map(|(name, value)| (name.into(), value.into())));
    if let Some(limit) = given.get_mut("limit") {
        *limit = limit.as_u64().min(Some(ROWS)).into();
    }
    if visitor.token().scope < TokenScope::Full {
        for (_, value) in given.iter_mut().filter(|(name, _)| ["text", "prompt"].contains(&name.as_str())) {
            *value = without_far_mentions(value.as_str().unwrap_or_default())?.into();
        }
    }
    let call = (route.call)(given)?;
    visitor.token().scope.permit(call.scope()?)?;
    if call.needs_code()? {
        visitor.require_code(&site)?;
    }
    let (bridge, caller) = (site.bridge.clone(), visitor.caller());
    // Apart from the connection, so that a client that hangs up cannot cut a step in half.
    let answer = tokio::spawn(async move { call.run(&bridge, &caller).await }).await??;
    let machines = verbs::Machines.run(&site.bridge, &visitor.caller()).await.unwrap_or_default();
    let silent = verbs::Machines::silent(&machines).join(",");
    let silent = percent_encoding::utf8_percent_encode(&silent, percent_encoding::CONTROLS).to_string();
    Ok((AppendHeaders((!silent.is_empty()).then_some(("hailer-offline", silent))), Json(answer)))
}

pub async fn export(
    State(site): Shared,
    Extension(visitor): Extension<Visitor>,
    Path(session): Path<String>,
) -> Result<impl IntoResponse> {
    let name = site.bridge.session(&session)?.name.replace(|c: char| !c.is_ascii(), "_");
    let headers = [
        ("content-type", "text/markdown; charset=utf-8".to_owned()),
        ("content-disposition", format!("attachment; filename=\"{name}.md\"")),
    ];
    Ok((headers, verbs::Export { session }.run(&site.bridge, &visitor.caller()).await?))
}
