//! What tells the owner which session a card is from, and what led to it.

use super::post;
use crate::{
    agents,
    bridge::{Bridge, Work, requests, sessions},
    config::say,
    model::*,
    terminal::git,
};
use anyhow::Result;
use std::time::Duration;

/// Characters. A question often refers to what stands above it.
const TASK: usize = 100;
const SAID: usize = 240;
const SAID_BEFORE_QUESTION: usize = 700;
/// A transcript has caught up by then.
const LAG: Duration = Duration::from_secs(20);

/// The end of the text, from the start of a word.
fn end_of(text: &str, limit: usize) -> String {
    let Some((start, _)) = text.char_indices().nth_back(limit) else { return text.into() };
    let end = &text[start..];
    format!("…{}", end.split_once(' ').filter(|(cut, _)| cut.len() < 40).map_or(end, |(_, rest)| rest))
}

/// A card does not wait for the transcript, so what the agent said can come by an edit.
pub fn add_context(bridge: &Bridge, request: &Request, session: &Session) -> Result<()> {
    if since(request.opened_at) > LAG || request.ask == Ask::Dialog {
        return Ok(());
    }
    let (context, card) =
        bridge.look(|work| Ok((request_context(work, session, request), work.db.card(request.card)?)))?;
    if context.is_empty() || card.is_none_or(|card| card.context == context || card.context.len() > context.len()) {
        return Ok(());
    }
    bridge.work(|work| {
        requests::if_open(work, &request.id, |_| post::amend(work, request.card, |card| card.context = context))
    })
}

/// A bare "yes" or "go on" continues the task before it.
pub fn note_task(work: &Work, session: &mut Session, prompt: &str) {
    let is_stock = |line: &str| {
        let words = line.to_lowercase().replace("please", "");
        let words = words.trim_matches([' ', ',', '.', '!']);
        yes_or_no::read(words).is_some()
            || ["continue", "go on", "go ahead", "继续"].contains(&words)
            || work.config.quick_replies_of(&session.project).iter().any(|reply| reply == line)
    };
    let outside_code = prompt.split("```").step_by(2).flat_map(str::lines).map(str::trim);
    let mut own = outside_code.filter(|line| !line.is_empty() && !line.starts_with('>'));
    let line = match own.find(|line| !is_stock(line)) {
        Some(line) => line,
        None if is_stock(prompt.trim()) && !session.headline.is_empty() => return,
        None => prompt,
    };
    session.headline = text::one_line(&work.config.masked(line), TASK);
}

fn task_line(work: &Work, session: &Session) -> Option<Block> {
    (!session.headline.is_empty()).then(|| Block::Text(say!(work.config, "context_task", text = session.headline)))
}

/// Each is one line, so that none of it can pass for a command.
pub fn request_context(work: &Work, session: &Session, request: &Request) -> Vec<Block> {
    let limit = if matches!(request.ask, Ask::Questions(_)) { SAID_BEFORE_QUESTION } else { SAID };
    // A subagent's words are in another transcript, and a plan speaks for itself.
    let has_words = request.subagent.is_none() && matches!(request.ask, Ask::Permission { .. } | Ask::Questions(_));
    let said = has_words.then(|| sessions::tally(work, session)).flatten().map(|tally| tally.last_text);
    let said = said.filter(|said| !said.is_empty() && *said != session.last_message.trim()).map(|said| {
        let words = text::reveal_prose(&text::one_line(&markdown::plain(&work.config.masked(&said)), usize::MAX));
        Block::Text(say!(work.config, "context_said", text = end_of(&words, limit)))
    });
    task_line(work, session).into_iter().chain(said).collect()
}

/// An answer needs its task only to tell it from another session's in the same project.
pub fn answer_context(work: &Work, session: &Session) -> Result<Vec<Block>> {
    let has_sibling = work.db.has_sibling(session)?;
    Ok(task_line(work, session).filter(|_| has_sibling).into_iter().collect())
}

/// The line under a card's title, which holds the session's name.
pub fn place(work: &Work, session: &Session, took: Option<String>) -> String {
    let folder = session.project.file_name().unwrap_or_default().to_string_lossy();
    let number = session.name.strip_prefix(&*folder).map(|rest| rest.trim_start_matches('-'));
    say!(
        work.config,
        "place",
        project = folder,
        is_named_so = number.is_some_and(|number| number.bytes().all(|byte| byte.is_ascii_digit())),
        branch = git::branch(session.cwd.as_ref().unwrap_or(&session.project)).map(|name| text::clip(&name, 40)),
        // The hub puts a member's name in the title.
        host = work.config.member().is_none().then_some(&session.host),
        agent = agents::of(session.agent).title(),
        took = took
    )
}
