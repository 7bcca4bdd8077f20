//! `/task`, `/search`, `/usage`, `/summary`, `/related` and `/route`.

use super::{Command, button, choice, in_pairs, launch};
use crate::{
    bridge::Bridge,
    config::say,
    extras::{self, routing::Fit},
    model::{Block, Card, Message, Session, since, text},
    store::Totals,
};
use anyhow::{Result, ensure};

const ROWS: usize = 10;

/// Lines about sessions, with a button for each session.
fn listing(lines: Vec<String>, mut sessions: Vec<(String, String)>, when_empty: String) -> Card {
    let mut seen = std::collections::HashSet::new();
    sessions.retain(|(_, id)| seen.insert(id.clone()));
    let actions = in_pairs(sessions.into_iter().map(|(name, id)| button(name, format!("/session {id}"))));
    Card { actions, ..Card::notice(if lines.is_empty() { when_empty } else { lines.join("\n\n") }) }
}

pub async fn task(bridge: &Bridge, command: &Command) -> Result<Card> {
    let (start, prompt) = launch::read_start(&command.rest);
    let session = extras::tasks::start(bridge, start, Message { text: prompt.into(), ..command.words() }).await?;
    let text = say!(bridge.config(), "task_started", name = session.name, folder = session.project.to_string_lossy());
    Ok(Card { session: Some(session.id), ..Card::notice(text) })
}

pub async fn search(bridge: &Bridge, query: &str) -> Result<Card> {
    let (config, hits) = (bridge.config(), extras::search::search(bridge, query, ROWS as u32).await?);
    let line = |hit: &extras::search::Hit| {
        let (kind, age) = (say!(config, &format!("hit_{}", hit.kind)), text::duration(since(hit.time)));
        say!(
            config,
            "hit",
            name = hit.session.as_deref().unwrap_or("hailer ask"),
            kind = kind,
            age = age,
            text = hit.snippet
        )
    };
    let sessions = hits.iter().filter_map(|hit| hit.session.clone().zip(hit.session_id.clone())).collect();
    Ok(listing(hits.iter().map(line).collect(), sessions, say!(config, "no_hits")))
}

pub async fn usage(bridge: &Bridge, days: &str) -> Result<Card> {
    let config = bridge.config();
    let days = if days.is_empty() { 7 } else { days.trim_end_matches('d').parse().unwrap_or(0) };
    ensure!(days > 0, say!(config, "command_usage"));
    let report = extras::usage::report(bridge, days).await?;
    let short = |count: i64| match count {
        ..10_000 => count.to_string(),
        10_000..1_000_000 => format!("{}k", count / 1000),
        _ => format!("{:.1}M", count as f64 / 1e6),
    };
    let line = |one: &Totals| {
        let (cached, cost) = (short(one.cache_read + one.cache_write), one.cost_usd.map(text::dollars));
        say!(
            config,
            "usage_line",
            name = one.name,
            input = short(one.input),
            output = short(one.output),
            cached = cached,
            cost = cost
        )
    };
    let block = |rows: &[Totals], most| Block::Text(rows.iter().take(most).map(line).collect::<Vec<_>>().join("\n"));
    let title = say!(config, if report.days.is_empty() { "no_usage" } else { "usage_title" }, days = days);
    Ok(Card { title, blocks: vec![block(&report.days, 31), block(&report.sessions, ROWS)], ..Card::default() })
}

pub async fn summary(bridge: &Bridge, session: &Session) -> Result<Card> {
    let summary = extras::notes::current(bridge, session).await?.summary;
    let (title, footer) = (format!("📝 {}", session.name), say!(bridge.config(), "by_assistant"));
    Ok(Card {
        title,
        subtitle: summary.topics.join(", "),
        footer,
        session: Some(session.id.clone()),
        ..Card::notice(summary.summary)
    })
}

fn reasons(fits: &[Fit]) -> Vec<String> {
    fits.iter().map(|fit| format!("{}: {}", fit.session, fit.reason)).collect()
}

pub async fn related(bridge: &Bridge, session: &Session) -> Result<Card> {
    let fits = extras::routing::related(bridge, session).await?;
    let none = say!(bridge.config(), "none_related", name = session.name);
    Ok(listing(reasons(&fits), fits.into_iter().map(|fit| (fit.session, fit.session_id)).collect(), none))
}

pub async fn route(bridge: &Bridge, command: &Command) -> Result<Card> {
    let (config, task) = (bridge.config(), &command.rest);
    ensure!(!task.is_empty(), command.usage(&config));
    let mut fits = extras::routing::route(bridge, task).await?;
    fits.truncate(2);
    let existing = fits
        .iter()
        .map(|fit| (say!(config, "button_send_to", name = fit.session), format!("/tell {} {task}", fit.session_id)));
    let mut projects = launch::projects(bridge, |path| format!("/new {path} {task}")).unwrap_or_default();
    projects.sort_by_key(|(name, _)| !task.to_lowercase().contains(&name.to_lowercase()));
    let new = projects.into_iter().take(if fits.is_empty() { 5 } else { 1 });
    let new = new.map(|(name, command)| (say!(config, "button_new_in", name = name), command));
    let text = if fits.is_empty() { say!(config, "none_fits") } else { reasons(&fits).join("\n") };
    Ok(choice(&config, text, existing.chain(new)))
}
