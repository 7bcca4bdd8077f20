//! `/later` and `/schedule`.

use super::{
    BUTTONS, Command, button, in_pairs,
    launch::read_start,
    split_word,
    target::{Found, Words},
};
use crate::{
    bridge::Bridge,
    config::{Config, say},
    model::{Card, Choices, Session, Time, cron, now, text},
    schedule::{ScheduleView, when},
    verbs,
    verbs::Change,
};
use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use std::{sync::Arc, time::Duration};

/// The agent's provider may reset a limit a little after the time that it gave.
const MARGIN: Duration = Duration::from_secs(45);

pub async fn later(bridge: &Arc<Bridge>, command: &Command, session: Session) -> Result<Card> {
    let (after, text) = when::split(&command.rest, now()).with_context(|| say!(bridge.config(), "usage_later"))?;
    send_after(bridge, command, session, after, text.into()).await
}

async fn send_after(
    bridge: &Arc<Bridge>,
    command: &Command,
    session: Session,
    after: Duration,
    text: String,
) -> Result<Card> {
    let later = verbs::Later { session: session.id, after, text, unless_active: false };
    Ok(card(&bridge.config(), &command.run(bridge, later).await?))
}

/// `TIME [SESSION] PROMPT`. The name stands after the time, as in `/schedule`.
pub async fn later_by_time(bridge: &Arc<Bridge>, command: &Command, after: Duration, words: &str) -> Result<Card> {
    ensure!(!words.is_empty(), say!(bridge.config(), "usage_later"));
    let time = command.rest.strip_suffix(words).unwrap_or_default().trim();
    let mut inner = Command { name: format!("later {time}"), rest: words.into(), ..command.clone() };
    match bridge.look(|work| inner.find_session(work, Words::Required))? {
        Found::Session(session) => send_after(bridge, command, *session, after, inner.rest).await,
        Found::Choice(card) => Ok(*card),
    }
}

/// The button on the card of a turn that hit a usage limit.
pub async fn continue_at(bridge: &Arc<Bridge>, command: &Command, session: Session) -> Result<Card> {
    let config = bridge.config();
    let at = command
        .rest
        .parse()
        .ok()
        .and_then(|at| Time::from_timestamp(at, 0))
        .with_context(|| say!(config, "unknown_button"))?;
    let (after, text) = ((at - now()).to_std().unwrap_or_default() + MARGIN, say!(config, "continue_prompt"));
    Ok(card(
        &config,
        &command.run(bridge, verbs::Later { session: session.id, after, text, unless_active: true }).await?,
    ))
}

pub async fn schedule(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (word, id) = split_word(&command.rest);
    let word = word.to_lowercase();
    if let Ok(change) = Change::from_str(&word, true) {
        ensure!(!id.is_empty(), say!(bridge.config(), "usage_schedule"));
        let note = command.run(bridge, verbs::ChangeSchedule { id: id.into(), change }).await?.note;
        return Ok(Card { footer: note, ..list(bridge, command, id).await? });
    }
    match word.as_str() {
        "" | "list" | "show" => list(bridge, command, id).await,
        "add" => add(bridge, command, id).await,
        _ => add(bridge, command, &command.rest).await,
    }
}

/// That one, or else all.
async fn list(bridge: &Arc<Bridge>, command: &Command, id: &str) -> Result<Card> {
    let (config, all) = (bridge.config(), command.run(bridge, verbs::Schedules).await?);
    if let Some(one) = all.iter().find(|one| one.id == id) {
        return Ok(card(&config, one));
    }
    let lines: Vec<_> = all.iter().map(|one| line(&config, one)).collect();
    let text = if all.is_empty() {
        format!("{} {}", say!(config, "no_schedules"), say!(config, "usage_schedule"))
    } else {
        lines.join("\n\n")
    };
    let open = all.iter().take(BUTTONS).map(|one| {
        button(format!("{} {}", one.id, text::one_line(&one.prompt, 20)), format!("/schedule show {}", one.id))
    });
    Ok(Card { actions: in_pairs(open), ..Card::notice(text) })
}

/// `CRON [SESSION] PROMPT`, or `CRON /task PROJECT PROMPT`.
async fn add(bridge: &Arc<Bridge>, command: &Command, whole: &str) -> Result<Card> {
    let (config, (line, words)) = (bridge.config(), split_cron(whole));
    ensure!(cron::next_after(&line, now()).is_some(), say!(config, "bad_cron", line = line));
    let (session, project, choices, prompt) = match split_word(words) {
        ("/task", words) => {
            let (start, prompt) = read_start(&config, words)?;
            ensure!(
                !start.worktree && start.agent.is_none() && !start.project.is_empty(),
                say!(config, "usage_schedule")
            );
            (None, Some(start.project), start.choices, prompt.to_owned())
        }
        _ => {
            ensure!(!words.is_empty(), say!(config, "usage_schedule"));
            let mut inner = Command { name: format!("schedule {line}"), rest: words.into(), ..command.clone() };
            match bridge.look(|work| inner.find_session(work, Words::Required))? {
                Found::Session(session) => (Some(session.id), None, Choices::default(), inner.rest),
                Found::Choice(card) => return Ok(*card),
            }
        }
    };
    let new = verbs::AddSchedule { cron: line, prompt, session, project, choices, confirmed: command.is_confirmed };
    Ok(card(&config, &command.run(bridge, new).await?))
}

/// Five words, or one such as `@daily`, with or without quotes. A field too many stays with the line, and spoils it:
/// as the prompt's first word, it would turn a line with seconds into another time.
fn split_cron(words: &str) -> (String, &str) {
    let is_quote = |c| "\"“”'‘’`".contains(c);
    if let Some((line, rest)) = words.strip_prefix(is_quote).and_then(|words| words.split_once(is_quote)) {
        return (line.trim().into(), rest.trim_start());
    }
    let is_field = |word: &str| {
        let is_plain = word.chars().all(|c| c.is_ascii_digit() || "*?,-/".contains(c));
        let days = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
        let are_days = word.split([',', '-']).all(|day| days.contains(&day.to_lowercase().as_str()));
        are_days || (is_plain && (word.contains(['*', '?']) || word.trim_matches([',', '-']).contains([',', '-'])))
    };
    let (count, mut rest, mut fields) = (if words.starts_with('@') { 1 } else { 5 }, words, Vec::new());
    while let (word, after) = split_word(rest)
        && !word.is_empty()
        && (fields.len() < count || (count == 5 && is_field(word)))
    {
        fields.push(word);
        rest = after;
    }
    (fields.join(" "), rest)
}

fn line(config: &Config, one: &ScheduleView) -> String {
    let last = one.last.as_ref().map(|last| format!("{} · {}", text::clock(last.at), last.note));
    say!(
        config,
        "schedule_line",
        id = one.id,
        cron = one.cron,
        next = one.next.map(text::clock),
        session = one.session,
        project = one.project,
        text = text::one_line(&one.prompt, 120),
        last = last
    )
}

fn card(config: &Config, one: &ScheduleView) -> Card {
    let toggle = if one.paused { ("button_go_on", "resume") } else { ("button_pause", "pause") };
    let offers = [toggle, ("button_run_now", "run")]
        .into_iter()
        .chain((!one.from_config).then_some(("button_remove", "remove")));
    let buttons = offers.map(|(label, change)| button(say!(config, label), format!("/schedule {change} {}", one.id)));
    Card {
        actions: in_pairs(buttons.chain([button(say!(config, "button_all"), "/schedule".into())])),
        ..Card::notice(line(config, one))
    }
}
