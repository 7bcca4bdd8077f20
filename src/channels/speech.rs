//! Spoken summaries: a Stop card also comes as a short voice note. No card waits for one.

use super::rich::Rich;
use crate::{
    bridge::Bridge,
    model::{Block, Card, CardKind, Session, text},
    voice,
};
use anyhow::Result;
use std::sync::Arc;

const SPOKEN_LIMIT: usize = 400;

pub async fn speak_stop_cards(bridge: Arc<Bridge>) {
    let mut stops = bridge.tail_of(&["session.waiting"]);
    loop {
        let event = stops.next().await;
        match speak(&bridge, event.data["session"]["id"].as_str().unwrap_or_default()).await {
            Ok(()) => bridge.health.fine("speech"),
            Err(error) => bridge.health.trouble("speech", format!("{error:#}")),
        }
    }
}

async fn speak(bridge: &Bridge, session: &str) -> Result<()> {
    let config = bridge.config();
    let (Some(speech), Some(session)) = (&config.speech, bridge.store.read(|db| db.session(session))?) else {
        return Ok(());
    };
    let Some(leader) = session.wait_card else { return Ok(()) };
    let summary = crate::extras::notes::current(bridge, &session)
        .await
        .map_or_else(|_| gist(&session), |note| note.summary.summary);
    let (file, _) = bridge.save_file("summary.ogg", &[])?;
    voice::speak(&config, speech, &config.mask(&format!("{}. {}", session.name, summary)), &file).await?;
    let card = Card {
        kind: CardKind::Stop,
        voice: Some(file),
        follows: Some(leader),
        session: Some(session.id.clone()),
        silent: true,
        ..Card::default()
    };
    bridge.work(|work| work.alert(Some(&session), card).map(drop))
}

/// The prose of the last message: its start, and its last line, where the question usually is.
fn gist(session: &Session) -> String {
    let mut rich = Rich::default();
    rich.blocks(&[Block::Markdown(session.last_message.clone())]);
    rich.0.retain(|span| span.style.pre.is_none());
    let prose = rich.text();
    match prose.trim().rsplit_once('\n') {
        Some((start, last)) => {
            format!("{} {}", text::one_line(start, SPOKEN_LIMIT / 2), text::one_line(last, SPOKEN_LIMIT / 2))
        }
        None => text::one_line(&prose, SPOKEN_LIMIT),
    }
}
