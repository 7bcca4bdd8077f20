//! `/api/v1`: reads a request's fields as its route declares them, and makes that route's call.

use super::{Shared, Site, auth::Caller, error, openapi, routes::ROUTES, stream};
use crate::ipc::calls::Call;
use anyhow::{Context, Result, ensure};
use axum::{
    Extension, Json, Router,
    body::Bytes,
    extract::{Path, Query, RawPathParams, State},
    http::Method,
    response::IntoResponse,
    routing::{MethodFilter, get, on},
};
use serde_json::{Map, Value};
use std::sync::Arc;

pub const BASE: &str = "/api/v1";

#[derive(Clone, Copy)]
pub enum Kind {
    Text,
    Texts,
    Number,
    Flag,
}

/// Its name, with `!` if it is required; its kind; a line about it.
pub struct Field(pub &'static str, pub Kind, pub &'static str);

pub struct Route(
    pub &'static str,
    pub &'static str,
    pub &'static [Field],
    pub &'static str,
    pub fn(&Input) -> Result<Call>,
);

/// A request's fields, each known to be of its declared kind.
pub struct Input(Value);

pub type Pairs = Query<Vec<(String, String)>>;

impl Kind {
    pub fn json_type(self) -> &'static str {
        match self {
            Self::Text => "string",
            Self::Texts => "array",
            Self::Number => "integer",
            Self::Flag => "boolean",
        }
    }

    fn fits(self, value: &Value) -> bool {
        match self {
            Self::Text => value.is_string(),
            Self::Texts => value.as_array().is_some_and(|items| items.iter().all(Value::is_string)),
            Self::Number => value.as_i64().is_some_and(|number| number >= 0),
            Self::Flag => value.is_boolean(),
        }
    }
}

impl Field {
    pub fn name(&self) -> &'static str {
        self.0.trim_end_matches('!')
    }

    pub fn is_required(&self) -> bool {
        self.0.ends_with('!')
    }
}

impl Route {
    pub fn method_and_path(&self) -> (&'static str, &'static str) {
        self.0.split_once(' ').unwrap_or_default()
    }
}

impl Input {
    /// An unknown field is refused, since a misspelt one would otherwise be silently ignored.
    pub fn read(fields: &[Field], query: Vec<(String, String)>, body: &[u8]) -> Result<Self> {
        let body = Some(body.trim_ascii()).filter(|body| !body.is_empty());
        let mut given: Map<_, _> =
            body.map_or(Ok(Map::new()), serde_json::from_slice).context("the body must be a JSON object")?;
        let field = |name: &str| fields.iter().find(|field| field.name() == name);
        for (name, text) in query {
            let parsed = field(&name).filter(|field| !matches!(field.1, Kind::Text)).and_then(|_| text.parse().ok());
            given.insert(name, parsed.unwrap_or(Value::String(text)));
        }
        given.retain(|_, value| !value.is_null());
        for (name, value) in &given {
            let known = || fields.iter().map(Field::name).collect::<Vec<_>>().join(", ");
            let field = field(name).with_context(|| format!("unknown field {name}; this route takes: {}", known()))?;
            ensure!(field.1.fits(value), "{name} must be of the type {}", field.1.json_type());
        }
        let input = Self(given.into());
        for field in fields.iter().filter(|field| field.is_required()) {
            ensure!(input.optional(field.name()).is_some(), "{} is missing or empty", field.name());
        }
        Ok(input)
    }

    pub fn optional(&self, name: &str) -> Option<String> {
        self.0[name].as_str().filter(|text| !text.trim().is_empty()).map(Into::into)
    }

    pub fn text(&self, name: &str) -> String {
        self.optional(name).unwrap_or_default()
    }

    pub fn session(&self) -> String {
        self.text("session")
    }

    pub fn texts(&self, name: &str) -> Vec<String> {
        serde_json::from_value(self.0[name].clone()).unwrap_or_default()
    }

    pub fn choice<T: serde::de::DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        serde_json::from_value(self.0[name].clone()).context(name.to_owned())
    }

    pub fn flag(&self, name: &str) -> bool {
        self.0[name] == true
    }

    pub fn number(&self, name: &str) -> Option<i64> {
        self.0[name].as_i64()
    }

    pub fn limit(&self) -> u32 {
        self.number("limit").map_or(100, |limit| limit.min(1000) as u32)
    }
}

pub fn router() -> Router<Arc<Site>> {
    let special = Router::new()
        .route(&format!("{BASE}/openapi.json"), get(async || Json(openapi::document())))
        .route(&format!("{BASE}/events/stream"), get(stream::events))
        .route(&format!("{BASE}/sessions/{{session}}/export"), get(export));
    ROUTES.iter().fold(special, |router, route| {
        let (method, path) = route.method_and_path();
        let method = method.parse::<Method>().ok().and_then(|method| MethodFilter::try_from(method).ok());
        let handle = move |site, caller, path, query, body| run(route, site, caller, path, query, body);
        router.route(&format!("{BASE}{path}"), on(method.expect("a known method"), handle))
    })
}

async fn run(
    route: &Route,
    State(site): Shared,
    Extension(caller): Extension<Caller>,
    path: RawPathParams,
    Query(query): Pairs,
    body: Bytes,
) -> error::Result<Json<Value>> {
    let mut input = Input::read(route.2, query, &body)?;
    for (name, value) in &path {
        input.0[name] = value.into();
    }
    let call = (route.4)(&input)?;
    // Apart from the connection, so that a client that hangs up cannot cut a step in half.
    Ok(Json(tokio::spawn(async move { call.run(&site.bridge, &caller.actor()).await }).await??))
}

pub async fn export(State(site): Shared, Path(session): Path<String>) -> error::Result<impl IntoResponse> {
    let session = site.bridge.session(&session)?;
    let name = session.name.replace(|c: char| !c.is_ascii(), "_");
    let headers = [
        ("content-type", "text/markdown; charset=utf-8".to_owned()),
        ("content-disposition", format!("attachment; filename=\"{name}.md\"")),
    ];
    Ok((headers, site.bridge.export(&session).await?))
}
