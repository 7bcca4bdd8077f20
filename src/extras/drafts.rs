//! After each turn, has the assistant add suggested replies to the Stop card, and sum the session up.

use crate::{
    assistant::Assistant,
    bridge::{Bridge, asks},
    config::say,
    model::{Action, Block, Session, Verb},
    net::Backoff,
};
use anyhow::Result;
use std::sync::Arc;

pub async fn assist(bridge: Arc<Bridge>) {
    let (mut stops, mut backoff) = (bridge.tail_of(&["session.waiting"]), Backoff::default());
    loop {
        let event = stops.next().await;
        let Ok(session) = bridge.session(event.data["session"]["id"].as_str().unwrap_or_default()) else { continue };
        // A slow model falls behind; a wait that is over by now needs nothing.
        if session.wait_card.is_none() || event.data["session"]["since"] != serde_json::json!(session.since) {
            continue;
        }
        let suggested = suggest(&bridge, &session).await;
        match suggested.and(super::notes::current(&bridge, &session).await) {
            Ok(_) => {
                backoff.reset();
                bridge.health.fine("assistant");
            }
            Err(error) => {
                bridge.health.trouble("assistant", format!("{error:#}"));
                tokio::time::sleep(backoff.next_delay()).await;
            }
        }
    }
}

/// A suggestion is only ever a prompt, which the owner sends by pressing it. It can reach no request.
async fn suggest(bridge: &Bridge, session: &Session) -> Result<()> {
    let config = bridge.config();
    let can_reply = bridge.look(|work| Ok(work.can_reply(session)))?;
    let Some(card) = session.wait_card.filter(|_| can_reply && asks(&session.last_message)) else { return Ok(()) };
    let replies = Assistant::of(&config)?.suggest(&session.last_message).await?;
    let numbered: Vec<String> =
        replies.iter().enumerate().map(|(index, reply)| format!("{}. {reply}", index + 1)).collect();
    bridge.work(|work| {
        work.amend(card, |card| {
            if !card.closed && !replies.is_empty() {
                // A button has room for only the start of one.
                card.prompt = vec![Block::Text(format!("{}\n{}", say!(config, "suggested"), numbered.join("\n")))];
                card.actions = numbered
                    .iter()
                    .zip(&replies)
                    .map(|(label, reply)| vec![Action::new(label, Verb::Say(reply.clone()))])
                    .collect();
            }
        })
    })
}
