//! A session's conversation, for people to read.

use crate::{
    agents::{diff, transcript},
    bridge::{Bridge, views::Happening},
    config::say,
    model::*,
    redact,
    store::EventFilter,
};
use anyhow::Result;

/// How much of a transcript's end is read for a page, and for an export.
pub const RECENT_BYTES: u64 = 2 << 20;
const EXPORT_BYTES: u64 = 1 << 30;
const DIFF_LIMIT: usize = 12_000;

fn entry(speaker: Speaker, text: &str) -> Entry {
    Entry::new(speaker, text.trim())
}

/// With the agent's id for the conversation that it is part of.
fn from_event(event: &Event) -> Option<(String, Entry)> {
    let (session, entry) = match Happening::of(event)? {
        Happening::Working { prompt, session } => (session, entry(Speaker::User, &prompt?)),
        Happening::Waiting(wait) | Happening::Failed(wait) => {
            (wait.session, entry(Speaker::Assistant, &wait.context.preceding_text))
        }
        _ => return None,
    };
    (!entry.text.is_empty()).then_some((session.agent_session_id, entry))
}

/// The prompts and answers among the session's newest `limit` events.
fn logged(bridge: &Bridge, session: &Session, limit: u32) -> Result<Vec<(String, Entry)>> {
    let types = ["session.working", "session.waiting", "session.failed"].map(String::from).into();
    let filter = EventFilter { session: Some(session.id.clone()), types, limit, ..Default::default() };
    Ok(bridge.store.read(|db| db.events(&filter))?.iter().filter_map(from_event).collect())
}

/// Oldest first, and masked. Without a transcript, the event log's prompts and answers stand in.
pub async fn history(bridge: &Bridge, session: &Session, bytes: u64) -> Result<Vec<Entry>> {
    let (agent, path) = (session.agent, session.transcript_path.clone().unwrap_or_default());
    let entries = tokio::task::spawn_blocking(move || transcript::entries(agent, &path, bytes)).await?;
    for_people(bridge, session, completed(bridge, session, entries)?).await
}

/// The same, for about `count` entries that end at an entry's offset, or else with the newest.
pub async fn stretch(bridge: &Bridge, session: &Session, before: Option<u64>, count: usize) -> Result<Vec<Entry>> {
    let (agent, path) = (session.agent, session.transcript_path.clone().unwrap_or_default());
    let read = move || transcript::entries_before(agent, &path, before.unwrap_or(u64::MAX), count);
    let entries = tokio::task::spawn_blocking(read).await?;
    for_people(bridge, session, if before.is_some() { entries } else { completed(bridge, session, entries)? }).await
}

fn completed(bridge: &Bridge, session: &Session, mut entries: Vec<Entry>) -> Result<Vec<Entry>> {
    if entries.is_empty() {
        let own = logged(bridge, session, 1000)?.into_iter().filter(|(of, _)| *of == session.conversation);
        entries = own.map(|(_, entry)| entry).collect();
    }
    // The transcript often does not hold the last answer yet.
    let answer = session.last_message.trim();
    let length = answer.chars().count();
    let is_known = || entries.iter().any(|one| text::clip(&one.text, length) == answer);
    if session.state != State::Working
        && !is_known()
        && !ends_with_last_answer(bridge, session, &entries)?
        && !last_answer_was_cleared(bridge, session)?
    {
        entries.push(entry(Speaker::Assistant, answer));
    }
    Ok(entries)
}

/// A session outlives `/clear`, and its conversation does not.
fn last_answer_was_cleared(bridge: &Bridge, session: &Session) -> Result<bool> {
    let last = logged(bridge, session, 50)?.into_iter().rfind(|(_, entry)| entry.speaker == Speaker::Assistant);
    Ok(last.is_some_and(|(of, _)| of != session.conversation))
}

/// A quick turn can be missing as a whole. The entries then end with the answer of the turn before.
fn ends_with_last_answer(bridge: &Bridge, session: &Session, entries: &[Entry]) -> Result<bool> {
    let Some(last) = entries.last().filter(|last| last.speaker == Speaker::Assistant) else { return Ok(false) };
    let Some(at) = last.at else { return Ok(true) };
    let types = vec!["session.working".into()];
    let filter =
        EventFilter { session: Some(session.id.clone()), types, since: Some(at), limit: 1, ..Default::default() };
    Ok(bridge.store.read(|db| db.events(&filter))?.is_empty())
}

async fn for_people(bridge: &Bridge, session: &Session, mut entries: Vec<Entry>) -> Result<Vec<Entry>> {
    entries.retain(|entry| !entry.text.is_empty());
    let config = bridge.config();
    let filter = EventFilter {
        session: Some(session.id.clone()),
        types: vec!["request.settled".into()],
        limit: 5000,
        ..Default::default()
    };
    let settled = bridge.store.read(|db| db.events(&filter))?;
    let make_safe = move || {
        for entry in &mut entries {
            let reveal = if entry.speaker == Speaker::Tool { text::reveal } else { text::reveal_prose };
            let is_secret = entry.speaker == Speaker::Tool && names_secret_file(&entry.text);
            entry.text = reveal(&config.mask(&entry.text));
            let diff = entry.diff.take().unwrap_or_else(|| diff::of_texts(&std::mem::take(&mut entry.replacements)));
            entry.diff = (!is_secret && !diff.is_empty()).then(|| text::clip(&reveal(&config.mask(&diff)), DIFF_LIMIT));
            if let Some(result) = &mut entry.result {
                let output = if is_secret { "" } else { &result.output };
                result.output = text::reveal_prose(&config.mask(output));
            }
        }
        settled.iter().for_each(|event| note_decision(&mut entries, event));
        entries
    };
    Ok(tokio::task::spawn_blocking(make_safe).await?)
}

/// What such a call printed may be that file.
fn names_secret_file(call: &str) -> bool {
    // A path may have spaces in it.
    redact::is_secret(call.as_ref())
        || call
            .split(|c: char| c.is_whitespace() || "\"'<>|;&()=".contains(c))
            .any(|word| redact::is_secret(word.as_ref()))
}

/// Hooks give no call's id, so a decision goes to the last such call that was made before it was asked for.
fn note_decision(entries: &mut [Entry], event: &Event) {
    let Some(Happening::Settled { request, .. }) = Happening::of(event) else { return };
    let Some(settlement) = request.settlement else { return };
    let texts = [transcript::tool(None, None, &request.input).text, request.summary].map(|own| text::reveal(&own));
    let latest = request.opened_at + chrono::TimeDelta::milliseconds(500);
    let is_it = |entry: &&mut Entry| {
        let is_free = entry.result.as_ref().is_some_and(|result| result.by.is_none());
        let is_same = texts.contains(&entry.text)
            || (request.kind != AskKind::Permission && entry.tool.as_ref() == Some(&request.tool));
        is_free && is_same && entry.at.is_some_and(|at| at <= latest)
    };
    let Some(result) = entries.iter_mut().rev().find(is_it).and_then(|entry| entry.result.as_mut()) else { return };
    match settlement.decision {
        Outcome::Gone | Outcome::Expired => return,
        Outcome::Deny if result.state != CallState::Ran => {
            (result.state, result.output) = (CallState::Denied, settlement.reason.unwrap_or_default())
        }
        _ => {}
    }
    if let Some(answers) = settlement.answers {
        result.output = text::reveal_prose(&answers.join("\n"));
    }
    result.by = Some(settlement.by);
}

/// The whole conversation as Markdown.
pub async fn export(bridge: &Bridge, session: &Session) -> Result<String> {
    let config = bridge.config();
    let section = |entry: Entry| match entry.speaker {
        Speaker::User => format!("\n## You\n\n{}\n", entry.text),
        Speaker::Assistant => format!("\n## {}\n\n{}\n", crate::agents::of(session.agent).title(), entry.text),
        Speaker::Tool => {
            let CallResult { state, by, .. } = entry.result.unwrap_or_default();
            let outcome = say!(config, "call_outcome", state = state, by = by);
            format!(
                "\n**{}** ({outcome})\n\n    {}\n",
                entry.tool.unwrap_or_default(),
                entry.text.replace('\n', "\n    ")
            )
        }
    };
    let body: String = history(bridge, session, EXPORT_BYTES).await?.into_iter().map(section).collect();
    Ok(format!("# {}\n\n{} on {}\n{body}", session.name, session.project.display(), session.host))
}
