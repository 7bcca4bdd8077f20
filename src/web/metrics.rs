//! For monitors: liveness, readiness and Prometheus metrics.

use super::{auth::Visitor, error::Result, site::Shared};
use crate::{
    bridge::upkeep,
    model::since,
    verbs,
    verbs::{MachineView, Verb, Webhook, WebhookState},
};
use axum::{Extension, extract::State, http::StatusCode, response::IntoResponse};

pub async fn alive() -> &'static str {
    "ok\n"
}

/// Ready means that what arrives can be stored.
pub async fn ready(State(site): Shared) -> (StatusCode, &'static str) {
    // Apart from the connection, so that a monitor that hangs up does not leave a check running beside the next.
    match tokio::spawn(async move { upkeep::check_storage(&site.bridge).await }).await {
        Ok(true) => (StatusCode::OK, "ready\n"),
        _ => (StatusCode::SERVICE_UNAVAILABLE, "the database cannot be written\n"),
    }
}

pub async fn serve(State(site): Shared, Extension(visitor): Extension<Visitor>) -> Result<impl IntoResponse> {
    let status = verbs::Status.run(&site.bridge, &visitor.caller()).await?;
    let (events, open) = site.bridge.store.read(|db| Ok((db.last_event_id()?, db.open_requests()?)))?;
    let oldest = open.first().map_or(0, |request| since(request.opened_at).as_secs());
    let one = |value: u64| vec![(String::new(), value)];
    let sample = |label: &str, name: &str, value: u32| {
        (format!("{{{label}={}}}", serde_json::Value::from(name)), u64::from(value))
    };
    let channels_up = status.channels.iter().map(|own| sample("channel", &own.name, own.ok.into())).collect();
    let channels_queued = status.channels.iter().map(|own| sample("channel", &own.name, own.queued)).collect();
    let webhooks = |value: fn(&Webhook) -> u32| {
        status.webhooks.iter().map(|own| sample("webhook", &own.name, value(own))).collect()
    };
    let machines = |value: fn(&MachineView) -> u32| {
        status.machines.iter().map(|own| sample("machine", &own.name, value(own))).collect()
    };
    let silence =
        |own: &MachineView| own.last_heard.map_or(u32::MAX, |at| since(at).as_secs().try_into().unwrap_or(u32::MAX));
    let families = [
        ("sessions", "Live sessions", one(status.sessions as u64)),
        ("requests_open", "Requests that wait for an answer", one(status.pending as u64)),
        ("oldest_request_seconds", "How long the oldest of them has waited", one(oldest)),
        ("events_total", "Events ever logged", one(events.cast_unsigned())),
        ("channel_up", "1 while a channel works", channels_up),
        ("channel_queued", "Cards not yet sent or updated", channels_queued),
        ("webhook_up", "1 if the last attempt worked", webhooks(|own| (own.state == WebhookState::Ok).into())),
        ("webhook_queued", "Deliveries still being tried", webhooks(|own| own.queued)),
        ("webhook_failed", "Deliveries given up", webhooks(|own| own.failed)),
        ("machine_up", "1 while a machine of the fleet answers", machines(|own| own.online.into())),
        ("machine_queued", "What it is not known to have yet", machines(|own| own.queued)),
        ("machine_silent_seconds", "How long ago it was last heard", machines(silence)),
    ];
    let mut text = String::new();
    for (name, help, samples) in families {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        text += &format!("# HELP hailer_{name} {help}.\n# TYPE hailer_{name} {kind}\n");
        text.extend(samples.iter().map(|(labels, value)| format!("hailer_{name}{labels} {value}\n")));
    }
    Ok(([("content-type", "text/plain; version=0.0.4; charset=utf-8")], text))
}
