//! Appending to the event log, together with each webhook's copy.

use crate::{
    bridge::{
        Bridge, Work, machines,
        sessions::Tally,
        views::{Happening, LastWords},
    },
    model::{Event, Time, is_remote, now, text},
};
use anyhow::Result;
use serde::Deserialize;
use serde_json::Value;

/// How a [`Happening`] is written.
#[derive(Deserialize)]
struct Written {
    #[serde(rename = "type")]
    kind: String,
    data: Value,
}

pub fn log(work: &Work, happening: &Happening) -> Result<()> {
    machines::forward_event(work, append(work, happening, None, now())?)
}

/// On a hub, for what happened on the member `host`.
pub fn log_from(work: &Work, happening: &Happening, host: &str, at: Time) -> Result<()> {
    append(work, happening, Some(host), at).map(drop)
}

fn append(work: &Work, happening: &Happening, host: Option<&str>, at: Time) -> Result<Event> {
    let Written { kind, mut data } = serde_json::from_value(serde_json::to_value(happening)?)?;
    if let Some(host) = host {
        data["host"] = host.into();
    }
    let session = happening.session().map(|session| session.id.as_str());
    let event = work.db.append_event(&kind, session, text::map_strings(&data, &|text| work.config.mask(text)), at)?;
    let mut endpoints = work.config.webhooks.iter().filter(|webhook| webhook.wants(&kind));
    endpoints.try_for_each(|webhook| work.db.queue_delivery(&webhook.name, &event)).map(|()| event)
}

/// What the hooks did not say is taken from the transcript.
pub fn last_words(work: &Work, message: &str, tool: Option<&str>, tally: Option<&Tally>) -> LastWords {
    let message = match tally {
        Some(tally) if message.is_empty() => work.config.mask(&tally.last_text),
        _ => work.config.mask(message),
    };
    LastWords {
        last_tool: tool.or(tally.and_then(|tally| tally.last_tool.as_deref())).map(Into::into),
        text_preview: message.chars().take(200).collect(),
        preceding_text: message,
    }
}

/// Adds what the transcript had not given yet when the event was logged. False if nothing was missing.
pub async fn complete(bridge: &Bridge, event: &mut Event) -> bool {
    let Some(Happening::Waiting(mut wait) | Happening::Failed(mut wait)) = Happening::of(event) else {
        return false;
    };
    // A member's transcript is on the member.
    let path = wait.session.transcript_path.clone().filter(|_| !is_remote(&wait.session.id));
    let (Some(path), None) = (path, wait.session.message_count) else {
        return false;
    };
    let tally = bridge.tallies.whole(wait.session.agent, path).await;
    let LastWords { preceding_text, last_tool, .. } = &wait.context;
    let context = bridge.look(|work| Ok(last_words(work, preceding_text, last_tool.as_deref(), Some(&tally))));
    (wait.context, wait.session.message_count) = (context.unwrap_or_default(), Some(tally.messages));
    serde_json::to_value(wait).map(|data| event.data = data).is_ok()
}
