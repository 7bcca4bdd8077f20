//! For monitors: liveness, readiness and Prometheus metrics.

use super::{Shared, auth::Caller, error::Result};
use crate::ipc::calls::Call;
use axum::{Extension, extract::State, http::StatusCode, response::IntoResponse};
use serde_json::{Value, json};

pub async fn alive() -> &'static str {
    "ok\n"
}

/// Ready means that what arrives can be stored.
pub async fn ready(State(site): Shared) -> (StatusCode, &'static str) {
    match site.bridge.work(|work| work.db.last_event_id()) {
        Ok(_) if !site.bridge.health.all().contains_key("database") => (StatusCode::OK, "ready\n"),
        _ => (StatusCode::SERVICE_UNAVAILABLE, "the database cannot be written\n"),
    }
}

pub async fn serve(State(site): Shared, Extension(caller): Extension<Caller>) -> Result<impl IntoResponse> {
    let status = Call::Status.run(&site.bridge, &caller.actor()).await?;
    let (events, open) = site.bridge.store.read(|db| Ok((db.last_event_id()?, db.open_requests()?)))?;
    let oldest = open.first().map_or(0, |request| crate::model::since(request.opened_at).as_secs());
    let one = |value: Value| vec![(String::new(), value)];
    let each = |label: &str, value: fn(&Value) -> Value| {
        let parts = status[format!("{label}s")].as_array().into_iter().flatten();
        parts.map(|part| (format!("{{{label}={}}}", part["name"]), value(part))).collect()
    };
    let families = [
        ("sessions", "Live sessions", one(status["sessions"].clone())),
        ("requests_open", "Requests that wait for an answer", one(status["pending"].clone())),
        ("oldest_request_seconds", "How long the oldest of them has waited", one(oldest.into())),
        ("events_total", "Events ever logged", one(events.into())),
        ("channel_up", "1 while a channel works", each("channel", |one| json!(u8::from(one["ok"] == true)))),
        ("channel_queued", "Cards not yet sent or updated", each("channel", |one| one["queued"].clone())),
        ("webhook_up", "1 if the last attempt worked", each("webhook", |one| json!(u8::from(one["state"] == "ok")))),
        ("webhook_queued", "Deliveries still being tried", each("webhook", |one| one["queued"].clone())),
        ("webhook_failed", "Deliveries given up", each("webhook", |one| one["failed"].clone())),
    ];
    let mut text = String::new();
    for (name, help, samples) in families {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        text += &format!("# HELP hailer_{name} {help}.\n# TYPE hailer_{name} {kind}\n");
        text.extend(samples.iter().map(|(labels, value)| format!("hailer_{name}{labels} {value}\n")));
    }
    Ok(([("content-type", "text/plain; version=0.0.4; charset=utf-8")], text))
}
