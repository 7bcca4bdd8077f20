//! `/catchup`, `/search`, `/usage` and `/audit`.

use super::{Command, listing};
use crate::{
    bridge::{Bridge, sessions, sessions::News, views::AuditLine},
    config::say,
    model::{Block, Card, since, text},
    search::Hit,
    store::Totals,
    verbs,
};
use anyhow::{Result, ensure};
use std::sync::Arc;

const ROWS: usize = 10;

pub async fn catch_up(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, session) = (bridge.config(), Some(command.rest.clone()).filter(|name| !name.is_empty()));
    let all = command.run(bridge, verbs::Catchup { session }).await?;
    let last =
        |all: &[String]| -> Vec<String> { all.iter().rev().take(5).rev().map(|one| text::one_line(one, 60)).collect() };
    let lines = |news: &News| {
        let waiting: Vec<_> = news.waiting.iter().map(|request| request.summary.clone()).collect();
        say!(
            config,
            "news",
            name = news.session.name,
            state = say!(config, &format!("state_{}", text::word(news.session.state))),
            span = text::duration(since(news.since)),
            turns = news.turns,
            failed = news.failed_turns,
            counts = [news.files.len(), news.commands.len(), news.denied.len()],
            files = last(&news.files),
            commands = last(&news.commands),
            denied = last(&news.denied),
            waiting = last(&waiting),
            line = if news.turns > 0 { &news.session.last_line } else { "" }
        )
    };
    let sessions =
        all.iter().take(super::BUTTONS).map(|news| (news.session.name.clone(), news.session.id.clone())).collect();
    Ok(listing(all.iter().map(lines).collect(), sessions, say!(config, "no_news")))
}

pub async fn search(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, query) = (bridge.config(), &command.rest);
    let hits = command.run(bridge, verbs::Search { text: query.clone(), limit: ROWS as u32 }).await?;
    let line = |hit: &Hit| {
        let (kind, age) = (say!(config, &format!("hit_{}", text::word(hit.kind))), text::duration(since(hit.time)));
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
    let card = listing(hits.iter().map(line).collect(), sessions, say!(config, "no_hits"));
    let words: Vec<String> = query.split(|c: char| !c.is_alphanumeric()).map(Into::into).collect();
    let found = |block: &Block| Block::Found { text: block.text().into(), words: words.clone() };
    Ok(if hits.is_empty() { card } else { Card { blocks: card.blocks.iter().map(found).collect(), ..card } })
}

pub async fn usage(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, days) = (bridge.config(), &command.rest);
    let days = if days.is_empty() { 7 } else { days.trim_end_matches('d').parse().unwrap_or(0) };
    ensure!(days > 0, say!(config, "command_usage"));
    let report = command.run(bridge, verbs::Usage { days }).await?;
    let short = |count: i64| text::count(count.max(0).cast_unsigned());
    let line = |one: &Totals| {
        let (cached, cost) = (short(one.cache_read.saturating_add(one.cache_write)), one.cost_usd.map(text::dollars));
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
    let quotas: Vec<_> = report.quotas.iter().map(|quota| sessions::quota_line(&config, quota)).collect();
    let quotas = (!quotas.is_empty()).then(|| Block::Text(quotas.join("\n")));
    let blocks = quotas.into_iter().chain([block(&report.days, 31), block(&report.sessions, ROWS)]).collect();
    Ok(Card { title, blocks, ..Card::default() })
}

pub async fn audit(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, session) = (bridge.config(), Some(command.rest.clone()).filter(|name| !name.is_empty()));
    let decisions = command.run(bridge, verbs::Audit { session, limit: ROWS as u32, ..Default::default() }).await?;
    let line = |one: &AuditLine| {
        let decision = say!(config, &format!("decision_{}", text::word(one.decision)));
        let (name, age) = (one.session.as_deref().unwrap_or("hailer ask"), text::duration(since(one.time)));
        say!(
            config,
            "audit_line",
            name = name,
            decision = decision,
            by = one.by,
            age = age,
            text = text::one_line(&one.summary, 100)
        )
    };
    Ok(listing(decisions.iter().rev().map(line).collect(), Vec::new(), say!(config, "web_no_decisions")))
}
