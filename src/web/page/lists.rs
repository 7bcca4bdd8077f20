//! The pages that show one verb's result.

use super::visit::{Page, Visit};
use crate::{
    bridge::{alerts, sessions},
    model::{AgentKind, text},
    store::Totals,
    verbs,
};
use axum::extract::Query;
use chrono::{Days, Local};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use serde_json::json;

pub async fn sessions(visit: Visit) -> Page {
    visit.page("sessions", json!({ "sessions": visit.run(verbs::Sessions { all: true }).await? })).await
}

pub async fn new(visit: Visit) -> Page {
    let values = json!({
        "projects": visit.run(verbs::Projects).await?,
        "conversations": visit.run(verbs::Conversations).await?,
        "agents": AgentKind::value_variants(),
        "profiles": Vec::from_iter(visit.bridge.config().launch.env.keys()),
    });
    visit.page("new", values).await
}

#[derive(Deserialize)]
pub struct Words {
    #[serde(default)]
    text: String,
}

pub async fn search(visit: Visit, Query(Words { text }): Query<Words>) -> Page {
    let (hits, trouble) = match text.trim() {
        "" => (None, None),
        words => match visit.run(verbs::Search { text: words.into(), limit: 100 }).await {
            Ok(hits) => (Some(hits), None),
            Err(refusal) => (None, Some(refusal.1)),
        },
    };
    visit.page("search", json!({ "text": text, "hits": hits, "trouble": trouble })).await
}

#[derive(Deserialize)]
pub struct Span {
    days: Option<u32>,
}

/// One day of the chart.
#[derive(Serialize)]
struct Bar {
    day: String,
    input: i64,
    output: i64,
}

pub async fn usage(visit: Visit, Query(Span { days }): Query<Span>) -> Page {
    let (config, days) = (visit.bridge.config(), days.unwrap_or(7).clamp(1, 366));
    let report = visit.run(verbs::Usage { days }).await?;
    let bar = |ago: u32| {
        let day = (Local::now().date_naive() - Days::new(ago.into())).to_string();
        let sum = |part: fn(&Totals) -> i64| report.days.iter().find(|one| one.name == day).map_or(0, part);
        Bar { input: sum(|one| one.input), output: sum(|one| one.output), day }
    };
    let bars: Vec<Bar> = (0..days).rev().map(bar).collect();
    let most = bars.iter().map(|bar| bar.input.saturating_add(bar.output)).max();
    let quotas: Vec<_> = report.quotas.iter().map(|one| sessions::quota_line(&config, one)).collect();
    visit.page("usage", json!({ "days": days, "bars": bars, "most": most, "quotas": quotas, "report": report })).await
}

pub async fn schedules(visit: Visit) -> Page {
    let values =
        json!({ "schedules": visit.run(verbs::Schedules).await?, "projects": visit.run(verbs::Projects).await? });
    visit.page("schedules", values).await
}

pub async fn grants(visit: Visit) -> Page {
    visit.page("grants", json!({ "grants": visit.run(verbs::Grants).await? })).await
}

pub async fn audit(visit: Visit) -> Page {
    let decisions = visit.run(verbs::Audit { limit: 200, ..Default::default() }).await?;
    visit.page("audit", json!({ "decisions": decisions })).await
}

pub async fn status(visit: Visit) -> Page {
    visit.page("status", json!({ "status": visit.run(verbs::Status).await? })).await
}

pub async fn more(visit: Visit) -> Page {
    let muted_until = visit.bridge.look(alerts::muted_until)?.map(text::clock);
    visit.page("more", json!({ "muted_until": muted_until })).await
}
