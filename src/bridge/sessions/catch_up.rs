//! What a session has done since its owner last acted on it.

use super::history::{RECENT_BYTES, history};
use crate::{
    bridge::{
        Bridge,
        requests::OWN_COMMAND,
        views::{Happening, RequestView, SessionView},
    },
    model::*,
    store::EventFilter,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const EVENTS: u32 = 2000;

#[derive(Default, Serialize, Deserialize, JsonSchema)]
pub struct News {
    pub session: SessionView,
    /// When the owner last prompted it, answered it or pressed a key in it; or else when hailer first saw it.
    pub since: Time,
    /// Those that have ended, and how many of them failed.
    pub turns: u32,
    pub failed_turns: u32,
    pub files: Vec<String>,
    /// Those that were run, whatever their exit code.
    pub commands: Vec<String>,
    pub denied: Vec<String>,
    pub waiting: Vec<RequestView>,
}

impl News {
    pub fn is_empty(&self) -> bool {
        self.turns == 0
            && self.files.is_empty()
            && self.commands.is_empty()
            && self.denied.is_empty()
            && self.waiting.is_empty()
    }
}

fn is_person(channel: &str) -> bool {
    !["rule", "hailer", SCHEDULE_CHANNEL].contains(&channel)
}

fn last_act(events: &[(Time, Happening)]) -> Option<Time> {
    let act = |(index, (at, happening)): (usize, &(Time, Happening))| match happening {
        Happening::Delivered { reply, .. } => is_person(&reply.channel).then_some(reply.written_at),
        // A reply's prompt counts from when it was written.
        Happening::Working { prompt: Some(_), .. } => {
            let mut just_before =
                events[..index].iter().rev().take_while(|(then, _)| *at - *then < chrono::TimeDelta::seconds(1));
            (!just_before.any(|(_, one)| matches!(one, Happening::Delivered { .. }))).then_some(*at)
        }
        Happening::Settled { request, .. } => {
            request.settlement.as_ref().filter(|own| is_person(&own.channel)).map(|_| *at)
        }
        Happening::KeyPressed { .. } => Some(*at),
        _ => None,
    };
    events.iter().enumerate().filter_map(act).max()
}

pub async fn news(bridge: &Bridge, session: &Session) -> Result<News> {
    let filter = EventFilter { session: Some(session.id.clone()), limit: EVENTS, ..EventFilter::default() };
    let (events, open) = bridge.store.read(|db| Ok((db.events(&filter)?, db.open_requests_of(&session.id)?)))?;
    let mut events: Vec<_> = events.iter().filter_map(|event| Some((event.timestamp, Happening::of(event)?))).collect();
    // A command of the owner's own is no answer to the session, and none of its doing.
    events.retain(|(_, one)| !matches!(one, Happening::Settled { request, .. } if request.tool == OWN_COMMAND));
    let since = last_act(&events).or(events.first().map(|(at, _)| *at)).unwrap_or(session.since);
    let mut news = News { session: SessionView::new(session, &open), since, ..News::default() };
    let mut allowed = None;
    for (at, happening) in events.into_iter().filter(|(at, _)| *at >= since) {
        match happening {
            Happening::Waiting(wait) if wait.turn_seconds.is_some() || !wait.context.preceding_text.is_empty() => {
                news.turns += 1
            }
            Happening::Failed(_) => (news.turns, news.failed_turns) = (news.turns + 1, news.failed_turns + 1),
            Happening::Edited { paths, .. } => news.files.extend(paths),
            Happening::Settled { request, .. } => match request.settlement.map(|own| own.decision) {
                Some(Outcome::Deny) => news.denied.push(request.summary),
                _ if at == since => allowed = Some((request.opened_at, request.summary)),
                _ => {}
            },
            _ => {}
        }
    }
    let project = format!("{}/", session.project.display());
    news.files = news.files.iter().map(|file| file.strip_prefix(&project).unwrap_or(file).to_owned()).collect();
    news.files.sort();
    news.files.dedup();
    // A command that the owner's last act allowed was asked for before that, and ran after it.
    let mut entries = history(bridge, session, RECENT_BYTES).await?;
    let (opened, command) = allowed.unzip();
    let asked = opened.and_then(|opened| entries.iter().filter_map(|entry| entry.at).filter(|at| *at <= opened).max());
    entries.retain(|entry| entry.is_command() && entry.at >= asked.or(Some(since)));
    // The calls of one batch are too close in time to tell which came before that command.
    let earlier = entries.iter().position(|entry| Some(&entry.text) == command.as_ref()).unwrap_or(0);
    for entry in entries.into_iter().skip(earlier) {
        match entry.result.unwrap_or_default().state {
            CallState::Ran | CallState::Failed | CallState::Stopped => news.commands.push(entry.text),
            CallState::Denied if !news.denied.contains(&entry.text) => news.denied.push(entry.text),
            _ => {}
        }
    }
    news.waiting = open.iter().map(|request| RequestView::new(request, Some(session))).collect();
    Ok(news)
}
