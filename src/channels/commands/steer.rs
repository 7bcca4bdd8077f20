//! `/screen` with its keypad, `/stop`, `/cmd` and `/queue`.

use super::{Act, Command, act_quietly, answer, button, split_word};
use crate::{
    bridge::{Bridge, Work, alerts, desk, desk::screen_card},
    config::{Config, say},
    model::{Card, Manner, Refusal, Session, Snapshot, text},
    verbs,
};
use anyhow::Result;
use std::sync::Arc;

/// A request's card carries the screen itself, and must not be replaced by another.
fn is_on_request(bridge: &Bridge, command: &Command) -> Result<bool> {
    let card = command.message.pressed_on.map_or(Ok(None), |id| bridge.store.read(|db| db.card(id)))?;
    Ok(card.is_some_and(|card| card.request.is_some()))
}

async fn show(bridge: &Bridge, session: &Session, command: &Command, screen: Snapshot, note: String) -> Result<Act> {
    if !is_on_request(bridge, command)? {
        return answer(Card { footer: note, ..screen_card(&bridge.config(), session, &screen) });
    }
    desk::show_on_requests(bridge, session, &screen).await?;
    let card = command.message.pressed_on.filter(|_| !note.is_empty());
    act_quietly(move |work| {
        card.map_or(Ok(()), |id| {
            alerts::amend(work, id, |card| {
                if !card.closed {
                    card.footer.clone_from(&note);
                }
            })
        })
    })
}

pub async fn screen(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Act> {
    show(
        bridge,
        session,
        command,
        command.run(bridge, verbs::Screen { session: session.id.clone() }).await?,
        String::new(),
    )
    .await
}

pub async fn key(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Act> {
    let (digest, key) = split_word(&command.rest);
    let key = verbs::Key { session: session.id.clone(), key: key.into(), digest: digest.into() };
    let (screen, note) = match command.run(bridge, key).await {
        Ok(after) => (after, String::new()),
        Err(changed) if matches!(changed.downcast_ref(), Some(Refusal::TooLate(_) | Refusal::Unknown(_))) => {
            (command.run(bridge, verbs::Screen { session: session.id.clone() }).await?, changed.to_string())
        }
        Err(error) => return Err(error),
    };
    show(bridge, session, command, screen, note).await
}

pub async fn stop(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let note = command.run(bridge, verbs::Stop { session: session.id.clone() }).await?.note;
    Ok(Card { session: Some(session.id.clone()), ..Card::notice(note) })
}

pub fn send(work: &Work, command: &Command, session: &Session) -> Result<()> {
    let manner = match command.name.as_str() {
        "cmd" => Manner::Command,
        "queue" => Manner::AfterTurn,
        _ => Manner::Now,
    };
    verbs::Send { session: session.id.clone(), text: command.rest.clone(), manner }.pass(work, &command.words().into())
}

/// For a command that hailer does not have, and the agent may.
pub fn offer_to_agent(config: &Config, command: &Command) -> Card {
    let run = (say!(config, "button_run_command"), format!("/cmd {}", command.message.unformatted().trim()));
    let tell = (say!(config, "button_send_as_text"), format!("/tell {}", command.message.text.trim()));
    command.instead(config, say!(config, "offer_command", name = command.name), [run, tell])
}

pub async fn unqueue(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    command.run(bridge, verbs::Unqueue { session: session.id.clone() }).await?;
    queue(bridge, command, session).await
}

pub async fn queue(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let (config, queued) = (bridge.config(), command.run(bridge, verbs::Queue { session: session.id.clone() }).await?);
    let prompts: Vec<String> = queued.iter().map(|reply| text::one_line(&reply.text, 100)).collect();
    let clear = vec![button(say!(config, "button_clear"), format!("/unqueue {}", session.id))];
    Ok(Card {
        actions: if prompts.is_empty() { Vec::new() } else { vec![clear] },
        session: Some(session.id.clone()),
        ..Card::notice(say!(config, "queue_list", name = session.name, prompts = prompts))
    })
}
