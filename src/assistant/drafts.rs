//! After each turn, has the assistant add suggested replies to the Stop card, and sum the session up.

use super::{Assistant, notes};
use crate::{
    bridge::{Bridge, alerts, alerts::asks, events, replies, views::Happening},
    config::say,
    model::{Action, Block, Effect, Session},
    net::Backoff,
};
use anyhow::Result;
use std::sync::Arc;

pub async fn assist(bridge: Arc<Bridge>) {
    let (mut stops, mut backoff) = (events::tail_of(&bridge, &["session.waiting"]), Backoff::default());
    loop {
        let Some(Happening::Waiting(wait)) = Happening::of(&stops.next().await) else { continue };
        let Ok(session) = bridge.session(&wait.session.id) else { continue };
        // A slow model falls behind; a wait that is over by now needs nothing.
        if session.wait_card.is_none() || wait.session.since != session.since {
            continue;
        }
        let suggested = suggest(&bridge, &session).await;
        match suggested.and(notes::current(&bridge, &session).await) {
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
    let can_reply = replies::can_reply(session);
    let Some(card) = session.wait_card.filter(|_| can_reply && asks(&session.last_message)) else { return Ok(()) };
    let replies = Assistant::of(&config)?.suggest(&session.last_message).await?;
    let numbered: Vec<String> =
        replies.iter().enumerate().map(|(index, reply)| format!("{}. {reply}", index + 1)).collect();
    bridge.work(|work| {
        alerts::amend(work, card, |card| {
            if !card.closed && !replies.is_empty() {
                // A button has room for only the start of one.
                card.prompt = vec![Block::Text(format!("{}\n{}", say!(config, "suggested"), numbered.join("\n")))];
                let rows = numbered
                    .iter()
                    .zip(&replies)
                    .map(|(label, reply)| vec![Action::new(label, Effect::Say(reply.clone()))]);
                card.actions.splice(..0, rows);
            }
        })
    })
}
