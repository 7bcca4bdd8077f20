//! Learning who the owner is, by a one-time code.

use super::Telegram;
use crate::channels::SendError;
use anyhow::Result;
use std::time::Duration;
use teloxide::types::{Update, UpdateKind};

impl Telegram {
    /// Waits for `/start CODE`, and returns its chat and its sender. Every other message is ignored.
    pub async fn pair(&self, code: &str, on_trouble: impl Fn(&SendError)) -> Result<(i64, i64)> {
        let sender = |update: &Update| {
            let UpdateKind::Message(message) = &update.kind else { return None };
            let user = message.from.as_ref().filter(|user| !user.is_bot)?;
            let has_code = message.text()?.split_whitespace().any(|word| word == code);
            has_code.then_some((message.chat.id.0, user.id.0.cast_signed()))
        };
        let mut offset = None;
        loop {
            let updates = match self.updates(offset, Duration::from_secs(20)).await {
                Ok(updates) => updates,
                Err(error) => {
                    on_trouble(&error);
                    tokio::time::sleep(Duration::from_secs(3)).await;
                    continue;
                }
            };
            for update in updates {
                offset = Some(update.id.as_offset());
                if let Some(owner) = sender(&update) {
                    // Confirmed, so that the service does not take the code for a message.
                    let _ = self.updates(offset, Duration::ZERO).await;
                    return Ok(owner);
                }
            }
        }
    }
}
