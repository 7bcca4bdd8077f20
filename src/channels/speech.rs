//! Spoken summaries: a Stop card also comes as a short voice note. No card waits for one.

use super::rich::Rich;
use crate::{
    assistant::notes,
    bridge::{Bridge, alerts, events, replies, views::Happening},
    model::{Block, Card, CardKind, Session, text},
    voice,
};
use anyhow::Result;
use std::sync::Arc;

const SPOKEN_LIMIT: usize = 400;

pub async fn speak_stop_cards(bridge: Arc<Bridge>) {
    let mut stops = events::tail_of(&bridge, &["session.waiting"]);
    loop {
        let Some(Happening::Waiting(wait)) = Happening::of(&stops.next().await) else { continue };
        match speak(&bridge, &wait.session.id).await {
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
    let summary = notes::current(bridge, &session).await.map_or_else(|_| gist(&session), |note| note.summary.summary);
    let (file, _) = replies::save_file(bridge, "summary.ogg", &[])?;
    voice::speak(&config, speech, &config.mask(&format!("{}. {}", session.name, summary)), &file).await?;
    let card = Card {
        kind: CardKind::Stop,
        voice: Some(file),
        follows: Some(leader),
        session: Some(session.id.clone()),
        silent: true,
        ..Card::default()
    };
    bridge.work(|work| alerts::alert(work, Some(&session), card).map(drop))
}

/// How long an Ogg/Opus file plays. Its last page counts the samples, at 48 kHz.
pub(super) fn milliseconds(mut ogg: &[u8]) -> u64 {
    let mut samples = 0;
    while let Some((position, rest)) = first_page(ogg) {
        // A page on which no packet ends has the position -1.
        samples = samples.max(u64::try_from(position).unwrap_or(0));
        ogg = rest;
    }
    (samples / 48).max(1)
}

fn first_page(ogg: &[u8]) -> Option<(i64, &[u8])> {
    let (header, rest) = ogg.split_at_checked(27).filter(|(header, _)| header.starts_with(b"OggS"))?;
    let (sizes, rest) = rest.split_at_checked(header[26].into())?;
    let rest = rest.get(sizes.iter().map(|size| usize::from(*size)).sum()..)?;
    Some((i64::from_le_bytes(header[6..14].try_into().ok()?), rest))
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
