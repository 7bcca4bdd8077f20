//! Desktop notifications, from the event log.

use crate::{
    bridge::{Bridge, events, views::Happening},
    config::Desktop,
    model::{Event, text},
    program,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};

const NOTIFY_SEND: &[&str] = &["notify-send", "--app-name=hailer", "--"];
/// The texts go in as arguments, never as script.
const OSASCRIPT: &[&str] =
    &["osascript", "-e", "on run a\ndisplay notification (item 2 of a) with title (item 1 of a)\nend run", "--"];

pub async fn notify(bridge: Arc<Bridge>, section: Desktop) {
    let mut events = events::tail_of(&bridge, &["request.opened", "session.waiting", "session.failed"]);
    loop {
        let event = events.next().await;
        match show(&bridge, &section, &event).await {
            Ok(()) => bridge.health.fine("desktop"),
            Err(error) => bridge.health.trouble("desktop", format!("{error:#}")),
        }
    }
}

async fn show(bridge: &Bridge, section: &Desktop, event: &Event) -> Result<()> {
    let card = bridge.store.read(|db| {
        let card = match Happening::of(event) {
            Some(Happening::Opened { request, .. }) => db.request(&request.id)?.map(|request| request.card),
            Some(Happening::Waiting(wait) | Happening::Failed(wait)) => {
                db.session(&wait.session.id)?.and_then(|one| one.wait_card)
            }
            _ => None,
        };
        card.map_or(Ok(None), |card| db.card(card))
    })?;
    let Some(card) = card.filter(|card| !card.closed && !card.silent) else { return Ok(()) };
    let body = card.blocks.iter().chain(&card.prompt).map(|block| block.text()).collect::<Vec<_>>().join(" ");
    let mut body = text::one_line(&body, 200);
    let mut line: Vec<&str> = section.command.iter().map(String::as_str).collect();
    if line.is_empty() && cfg!(target_os = "macos") {
        line.extend(OSASCRIPT);
    } else if line.is_empty() {
        line.extend(NOTIFY_SEND);
        // Notification daemons read the body as markup.
        body = body.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\\', "\\\\");
    }
    let mut command = tokio::process::Command::new(line[0]);
    program::output(command.args(&line[1..]).args([card.title, body]), &[], Duration::from_secs(10)).await.map(drop)
}
