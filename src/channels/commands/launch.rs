//! `/new`, `/resume`, `/fork`, `/task` and `/kill`.

use super::{Command, choice, split_word};
use crate::{
    agents,
    bridge::{Bridge, sessions::Start},
    config::{Config, say},
    model::{AgentKind, Card, Choices, Session, since, text},
    verbs,
    verbs::{SessionDetails, Verb},
};
use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use std::sync::Arc;

/// `[OPTIONS] PROJECT [OPTIONS] [PROMPT]`. A project with spaces goes in quotes.
pub fn read_start<'a>(config: &Config, mut words: &'a str) -> Result<(Start, &'a str)> {
    let mut start = Start::default();
    loop {
        let (word, rest) = split_word(words);
        // Phones turn two hyphens into a dash.
        let option = word.strip_prefix(['-', '—', '–']).map(|option| option.trim_start_matches('-'));
        let quoted = words.strip_prefix(['"', '“']).and_then(|words| words.split_once(['"', '”']));
        words = match (option, option.and_then(|name| AgentKind::from_str(name, true).ok())) {
            (Some("w" | "worktree"), _) => {
                start.worktree = true;
                rest
            }
            (Some(option), _) if let Some((choice, attached)) = choice_called(&mut start.choices, option) => {
                let (value, rest) = attached.map_or_else(|| split_word(rest), |value| (value, rest));
                ensure!(!value.is_empty(), say!(config, "command_new"));
                *choice = Some(value.into());
                rest
            }
            (_, Some(agent)) => {
                start.agent = Some(agent);
                rest
            }
            // As the prompt's first word, a mistyped option would take those after it along.
            (Some(option), _) if is_mistyped(option) => bail!(say!(config, "unknown_option", word = word)),
            _ if !start.project.is_empty() || word.is_empty() => return Ok((start, words)),
            _ => {
                let (project, rest) = quoted.unwrap_or((word, rest));
                start.project = project.into();
                rest.trim_start()
            }
        };
    }
}

/// A prompt may begin with any other word, such as `--help`.
fn is_mistyped(option: &str) -> bool {
    let name = option.split('=').next().unwrap_or_default().to_lowercase();
    let agents = AgentKind::value_variants().iter().map(|agent| agent.as_str());
    let mut known = ["worktree", "model", "effort", "mode", "env"].into_iter().chain(agents);
    known.any(|known| strsim::damerau_levenshtein(known, &name) <= 1)
}

/// For `model` or `model=opus`: the place for its value, and the value if it came along.
fn choice_called<'a, 'b>(
    choices: &'a mut Choices,
    option: &'b str,
) -> Option<(&'a mut Option<String>, Option<&'b str>)> {
    let (name, value) = option.split_once('=').map_or((option, None), |(name, value)| (name, Some(value)));
    let place = match name.to_lowercase().as_str() {
        "model" => &mut choices.model,
        "effort" => &mut choices.effort,
        "mode" => &mut choices.mode,
        "env" => &mut choices.env,
        _ => return None,
    };
    Some((place, value))
}

/// What is looked for may be on a member that did not answer.
fn with_gap(bridge: &Bridge, line: String) -> Result<String> {
    let gap = verbs::Machines::gap(&bridge.config(), &bridge.look(verbs::Machines::read)?);
    Ok(gap.map(|gap| format!("⚠️ {gap}\n")).unwrap_or_default() + &line)
}

/// Each project's name, with the command that `around` makes of its quoted path.
pub async fn projects(
    bridge: &Arc<Bridge>,
    command: &Command,
    around: impl Fn(String) -> String,
) -> Result<Vec<(String, String)>> {
    let all = command.run(bridge, verbs::Projects).await?;
    ensure!(!all.is_empty(), with_gap(bridge, say!(bridge.config(), "no_folders"))?);
    Ok(all.into_iter().map(|project| (project.name, around(format!("\"{}\"", project.path)))).collect())
}

pub async fn new(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (mut start, prompt) = read_start(&bridge.config(), &command.rest)?;
    start.confirmed = command.is_confirmed;
    if start.project.is_empty() {
        let options = projects(bridge, command, |path| format!("/new {} {path}", command.rest)).await?;
        return Ok(choice(&bridge.config(), with_gap(bridge, say!(bridge.config(), "which_project"))?, options));
    }
    Ok(started(&bridge.config(), command.run(bridge, verbs::New { start, prompt: Some(prompt.into()) }).await?))
}

pub async fn resume(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (name, prompt) = split_word(&command.rest);
    if name.is_empty() {
        let all = command.run(bridge, verbs::Conversations).await?;
        ensure!(!all.is_empty(), with_gap(bridge, say!(bridge.config(), "none_to_resume"))?);
        let label = |one: &verbs::Conversation| {
            let age = text::duration(since(one.at));
            let parts = [one.name.as_str(), age.split(' ').next().unwrap_or_default(), &one.title];
            parts.join(" · ").trim_end_matches([' ', '·']).to_owned()
        };
        let question = with_gap(bridge, say!(bridge.config(), "which_to_resume"))?;
        let mut card = choice(
            &bridge.config(),
            question,
            all.iter().take(12).map(|one| (label(one), format!("/resume {}", one.id))),
        );
        // A title needs a row to itself.
        card.actions = card.actions.concat().into_iter().map(|action| vec![action]).collect();
        return Ok(card);
    }
    let resume = verbs::Resume { session: name.into(), prompt: Some(prompt.into()) };
    Ok(started(&bridge.config(), command.run(bridge, resume).await?))
}

pub async fn fork(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let fork = verbs::Fork { session: session.id.clone(), prompt: Some(command.rest.clone()) };
    Ok(started(&bridge.config(), command.run(bridge, fork).await?))
}

/// Resumes the session that a reply came too late for, and sends that reply.
pub async fn revive(bridge: &Arc<Bridge>, reply: &str) -> Result<Card> {
    let reply = bridge.store.read(|db| db.reply(reply))?.with_context(|| say!(bridge.config(), "unknown_button"))?;
    let resume = verbs::Resume { session: reply.session, prompt: Some(reply.message.text.clone()) };
    Ok(started(&bridge.config(), resume.run(bridge, &reply.message.into()).await?))
}

fn started(config: &Config, SessionDetails { session, .. }: SessionDetails) -> Card {
    let line = say!(
        config,
        "started",
        name = session.name,
        agent = agents::of(session.agent).title(),
        folder = session.project
    );
    Card { session: Some(session.id), ..Card::notice(line) }
}

pub async fn task(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (mut start, prompt) = read_start(&bridge.config(), &command.rest)?;
    start.confirmed = command.is_confirmed;
    let session = command.run(bridge, verbs::Task { start, prompt: prompt.into() }).await?.session;
    let line = say!(bridge.config(), "task_started", name = session.name, folder = session.project);
    Ok(Card { session: Some(session.id), ..Card::notice(line) })
}

fn pid_of(session: &Session) -> String {
    session.origin.process.filter(|_| !session.task).map_or(0, |agent| agent.pid).to_string()
}

pub fn confirm_kill(config: &Config, session: &Session) -> Card {
    let question = say!(config, "confirm_kill", name = session.name, folder = session.project.to_string_lossy());
    let kill = (say!(config, "button_kill_now"), format!("/kill_now {} {}", session.id, pid_of(session)));
    choice(config, question, [kill])
}

/// The command's word is the pid that was confirmed. A session that has since been resumed has another.
pub async fn kill(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    ensure!(command.rest == pid_of(session), say!(bridge.config(), "unknown_button"));
    let note = command.run(bridge, verbs::Kill { session: session.id.clone() }).await?.note;
    Ok(Card { session: Some(session.id.clone()), ..Card::notice(note) })
}
