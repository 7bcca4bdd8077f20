//! Appending to the event log, together with each webhook's copy.

use super::{Bridge, Work, tally::Tally};
use crate::model::{Event, text};
use anyhow::Result;
use serde_json::{Value, json};

impl Work<'_> {
    pub(super) fn log(&self, kind: &str, session: Option<&str>, data: Value) -> Result<()> {
        let event = self.db.append_event(kind, session, text::map_strings(&data, &|text| self.config.mask(text)))?;
        let mut endpoints = self.config.webhooks.iter().filter(|webhook| webhook.wants(kind));
        endpoints.try_for_each(|webhook| self.db.queue_delivery(&webhook.name, &event))
    }

    /// What a session last said and did, for `session.waiting` and `session.failed`.
    pub(super) fn context(&self, message: &str, tool: Option<&str>, tally: Option<&Tally>) -> Value {
        let message = tally.filter(|_| message.is_empty()).map_or(message, |tally| &tally.last_text);
        let message = self.config.mask(message);
        json!({
            "preceding_text": message,
            "last_tool": tool.or(tally.and_then(|tally| tally.last_tool.as_deref())),
            "text_preview": message.chars().take(200).collect::<String>(),
        })
    }
}

impl Bridge {
    /// Adds what the transcript had not given yet when the event was logged. False if nothing was missing.
    pub async fn complete(&self, event: &mut Event) -> bool {
        let session = &event.data["session"];
        let is_lacking = event.data["context"].is_object() && session["message_count"].is_null();
        let path = session["transcript_path"].as_str().filter(|_| is_lacking);
        let (Some(path), Ok(agent)) = (path, serde_json::from_value(session["agent"].clone())) else { return false };
        let tally = self.tallies.whole(agent, path.into()).await;
        let (message, tool) = (&event.data["context"]["preceding_text"], &event.data["context"]["last_tool"]);
        let context =
            self.look(|work| Ok(work.context(message.as_str().unwrap_or_default(), tool.as_str(), Some(&tally))));
        event.data["context"] = context.unwrap_or_default();
        event.data["session"]["message_count"] = tally.messages.into();
        true
    }
}
