//! One endpoint's worker: prepare, call, then record success or failure.

use super::{Endpoint, Outcome};
use crate::{
    bridge::{
        Bridge, Work, alerts, events,
        events::{Standing, message_id},
        survive,
    },
    config::say,
    model::{Card, Event, now},
    store::{Delivery, Topic},
};
use anyhow::Result;
use reqwest::StatusCode;
use std::{sync::Arc, time::Duration};

/// A blip is not worth a message.
const TELL_AFTER_ATTEMPTS: u32 = 3;
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(24 * 3600);
/// A sleep does not count the time that a laptop is suspended.
const LONGEST_SLEEP: Duration = Duration::from_secs(60);

pub async fn run(bridge: Arc<Bridge>, endpoint: Endpoint) {
    let name = &endpoint.section.name;
    let mut watch = bridge.store.watch(Topic::Deliveries);
    loop {
        match bridge.store.read(|db| Ok((Standing::of(db, name)?, db.next_delivery(name)?))) {
            Ok((standing, Some(delivery))) if !standing.disabled => {
                match (delivery.due.max(standing.paused_until).unwrap_or_default() - now()).to_std() {
                    Ok(wait) => watch.changed_within(wait.min(LONGEST_SLEEP)).await,
                    Err(_) => survive(attempt(&bridge, &endpoint, delivery).await).await,
                }
            }
            Ok(_) => watch.changed().await,
            Err(error) => survive(Err(error)).await,
        }
    }
}

async fn attempt(bridge: &Bridge, endpoint: &Endpoint, mut delivery: Delivery) -> Result<()> {
    let mut event: Event = serde_json::from_str(&delivery.payload)?;
    // Stored before the first attempt, so that every attempt has the same bytes.
    if events::complete(bridge, &mut event).await {
        delivery.payload = serde_json::to_string(&event)?;
        bridge.store.write(|db| db.save_delivery(&delivery))?;
    }
    let id = bridge.store.read(|db| message_id(db, &delivery))?;
    let outcome = endpoint.call(&id, &event.kind, &delivery.payload).await;
    (delivery.attempts, delivery.outcome) = (delivery.attempts + 1, Some(outcome.text.clone()));
    bridge.work(|work| {
        let mut standing = Standing::of(work.db, &delivery.endpoint)?;
        match outcome.is_success() {
            true => (delivery.delivered, delivery.due, standing) = (true, None, Standing::default()),
            false => on_failure(work, endpoint, &mut delivery, &mut standing, &outcome)?,
        }
        standing.save(work.db, &delivery.endpoint)?;
        work.db.save_delivery(&delivery)
    })
}

fn on_failure(
    work: &Work,
    endpoint: &Endpoint,
    delivery: &mut Delivery,
    standing: &mut Standing,
    outcome: &Outcome,
) -> Result<()> {
    let gap = endpoint.section.retry.get(delivery.attempts as usize - 1);
    let asked = outcome.retry_after.map(|asked| asked.min(LONGEST_RETRY_AFTER));
    delivery.due = gap.map(|gap| now() + gap.0.mul_f64(0.9 + fastrand::f64() * 0.2).max(asked.unwrap_or_default()));
    // An endpoint that says it is overloaded gets no other event meanwhile either.
    let is_overloaded = outcome.status.is_some_and(|status| matches!(status.as_u16(), 429 | 502 | 504));
    let pause = asked.or(endpoint.section.retry.first().filter(|_| is_overloaded).map(|gap| gap.0));
    standing.paused_until = pause.map(|pause| now() + pause);
    standing.disabled = outcome.status == Some(StatusCode::GONE);
    standing.trouble = Some(outcome.text.clone());
    let is_lasting = delivery.attempts >= TELL_AFTER_ATTEMPTS || delivery.due.is_none();
    if standing.disabled || (is_lasting && !standing.told) {
        standing.told = true;
        let key = if standing.disabled { "webhook_gone" } else { "webhook_failing" };
        let text = say!(work.config, key, name = delivery.endpoint, why = outcome.text);
        tracing::warn!("{text}");
        alerts::post(work, Card::notice(text))?;
    }
    Ok(())
}
