//! `/new`, `/resume` and `/kill`.

use super::{Act, Command, act, answer, choice, split_word};
use crate::{
    agents,
    bridge::{Bridge, Start},
    config::{Config, say},
    model::{AgentKind, Card, Message, Session},
};
use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

/// `[OPTIONS] PROJECT [OPTIONS] [PROMPT]`. A project with spaces goes in quotes.
pub fn read_start(mut words: &str) -> (Start, &str) {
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
            (_, Some(agent)) => {
                start.agent = Some(agent);
                rest
            }
            _ if !start.project.is_empty() || word.is_empty() => return (start, words),
            _ => {
                let (project, rest) = quoted.unwrap_or((word, rest));
                start.project = project.into();
                rest.trim_start()
            }
        };
    }
}

/// Each project's name, with the command that `around` makes of its quoted path.
pub fn projects(bridge: &Bridge, around: impl Fn(String) -> String) -> Result<Vec<(String, String)>> {
    let option = |path: std::path::PathBuf| {
        (path.file_name().unwrap_or_default().to_string_lossy().into_owned(), around(format!("\"{}\"", path.display())))
    };
    Ok(bridge.projects()?.into_iter().map(option).collect())
}

pub async fn new(bridge: &Bridge, command: Command) -> Result<Act> {
    let (start, prompt) = read_start(&command.rest);
    if start.project.is_empty() {
        let options = projects(bridge, |path| format!("/new {} {path}", command.rest))?;
        return answer(choice(&bridge.config(), say!(bridge.config(), "which_project"), options));
    }
    started(bridge.launch(&start).await?, Message { text: prompt.into(), ..command.words() })
}

pub async fn resume(bridge: &Bridge, command: Command) -> Result<Act> {
    let (name, prompt) = split_word(&command.rest);
    if name.is_empty() {
        let ended: Vec<Session> = bridge.look(|work| {
            Ok(work
                .db
                .all_sessions()?
                .into_iter()
                .filter(|one| !one.is_live() && !one.task && work.can_resume(one))
                .collect())
        })?;
        ensure!(!ended.is_empty(), say!(bridge.config(), "none_to_resume"));
        let label =
            |one: &Session| format!("{} · {}", one.name, crate::model::text::duration(crate::model::since(one.since)));
        let options = ended.iter().take(10).map(|one| (label(one), format!("/resume {}", one.id)));
        return answer(choice(&bridge.config(), say!(bridge.config(), "which_to_resume"), options));
    }
    started(bridge.resume(&bridge.session(name)?).await?, Message { text: prompt.into(), ..command.words() })
}

/// Resumes the session that a reply came too late for, and sends that reply.
pub async fn revive(bridge: &Bridge, reply: &str) -> Result<Act> {
    let reply = bridge.store.read(|db| db.reply(reply))?.with_context(|| say!(bridge.config(), "unknown_button"))?;
    started(bridge.resume(&bridge.session(&reply.session)?).await?, reply.message)
}

fn started(session: Session, prompt: Message) -> Result<Act> {
    act(move |work| {
        if !prompt.text.is_empty() || prompt.has_files() {
            work.send(&work.session_called(&session.id)?, prompt.clone())?;
        }
        let (agent, folder) = (agents::of(session.agent).title(), session.project.to_string_lossy());
        let text = say!(work.config, "started", name = session.name, agent = agent, folder = folder);
        Ok(Card { session: Some(session.id.clone()), ..Card::notice(text) })
    })
}

fn pid_of(session: &Session) -> String {
    session.origin.process.filter(|_| !session.task).map_or(0, |agent| agent.pid).to_string()
}

pub fn confirm_kill(config: &Config, session: &Session) -> Card {
    let question = say!(config, "confirm_kill", name = session.name, folder = session.project.to_string_lossy());
    let kill = (say!(config, "button_kill_now"), format!("/kill_now {} {}", session.id, pid_of(session)));
    choice(config, question, [kill])
}

/// `pid` is from the confirmation, which must not reach a session that has since been resumed.
pub async fn kill(bridge: &Bridge, session: &Session, pid: &str) -> Result<Card> {
    ensure!(pid == pid_of(session), say!(bridge.config(), "unknown_button"));
    Ok(Card { session: Some(session.id.clone()), ..Card::notice(bridge.kill(session).await?) })
}
