//! `/screen` with its keypad, `/stop`, `/cmd` and `/queue`.

use super::{Command, button, split_word};
use crate::{
    bridge::{Bridge, KEYS, Snapshot, Work},
    config::{Config, say},
    model::{Block, Card, Manner, Refusal, Reply, ReplyState, Session, text},
};
use anyhow::Result;

/// The bottom of a larger screen is shown, since a cut one would arrive as a file on every key.
const SCREEN_CHARACTERS: usize = 2300;

pub fn screen(config: &Config, session: &Session, snapshot: &Snapshot) -> Card {
    let (mut lines, mut used) = (Vec::new(), 0);
    for line in snapshot.text.lines().rev().map(narrow) {
        used += line.chars().count() + 1;
        if used > SCREEN_CHARACTERS {
            lines.push("⋮".into());
            break;
        }
        if !line.is_empty() || lines.last().is_some_and(|below: &String| !below.is_empty()) {
            lines.push(line);
        }
    }
    lines.reverse();
    let keys =
        KEYS.iter().map(|(name, label, _)| button(*label, format!("/key {} {} {name}", session.id, snapshot.digest)));
    let again = button(say!(config, "button_refresh"), format!("/screen {}", session.id));
    Card {
        title: format!("🖥 {}", session.name),
        blocks: vec![Block::Code(lines.join("\n"))],
        actions: Vec::from_iter(keys.chain([again])).chunks(3).map(Into::into).collect(),
        session: Some(session.id.clone()),
        ..Card::default()
    }
}

/// Shortens rules and padding, which would wrap several times on a phone.
fn narrow(line: &str) -> String {
    let mut run = (' ', 0);
    let keep = |c: &char| {
        run = (*c, if *c == run.0 { run.1 + 1 } else { 1 });
        run.1 <= 16 || !" ─━═╌▄▀▔▁".contains(*c)
    };
    line.chars().filter(keep).collect()
}

pub async fn key(bridge: &Bridge, session: &Session, command: &Command) -> Result<Card> {
    let (digest, key) = split_word(&command.rest);
    match bridge.press_key(session, key, digest, &command.message.from).await {
        Ok(after) => Ok(screen(&bridge.config(), session, &after)),
        Err(changed) if changed.is::<Refusal>() => Ok(Card {
            footer: changed.to_string(),
            ..screen(&bridge.config(), session, &bridge.screen(session).await?)
        }),
        Err(error) => Err(error),
    }
}

pub async fn stop(bridge: &Bridge, session: &Session, command: &Command) -> Result<Card> {
    let note = bridge.interrupt(session, &command.message.from).await?;
    Ok(Card { session: Some(session.id.clone()), ..Card::notice(note) })
}

pub fn send(work: &Work, session: &Session, command: &Command) -> Result<Reply> {
    let manner = match command.name.as_str() {
        "cmd" => Manner::Command,
        "queue" => Manner::AfterTurn,
        _ => Manner::Now,
    };
    work.send_as(&work.session_called(&session.id)?, command.words(), manner)
}

pub fn queue(work: &Work, session: &Session) -> Result<Card> {
    let mut queued = work.db.open_replies_of(&session.id)?;
    queued.retain(|reply| reply.manner == Manner::AfterTurn && reply.state == ReplyState::Queued);
    let prompts: Vec<String> = queued.iter().map(|reply| text::one_line(&reply.message.text, 100)).collect();
    let clear = vec![button(say!(work.config, "button_clear"), format!("/unqueue {}", session.id))];
    Ok(Card {
        actions: if prompts.is_empty() { Vec::new() } else { vec![clear] },
        session: Some(session.id.clone()),
        ..Card::notice(say!(work.config, "queue_list", name = session.name, prompts = prompts))
    })
}
