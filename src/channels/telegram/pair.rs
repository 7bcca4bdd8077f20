//! Learning who the owner is, by a one-time code.

use super::{Telegram, call, poll::wire::Update};
use crate::channels::SendError;
use anyhow::Result;
use std::{collections::HashSet, time::Duration};
use teloxide::prelude::{ChatId, Requester};

impl Telegram {
    /// Waits for `/start CODE`, and returns its chat and its sender. A bare `/start` is answered with `hint`.
    pub async fn pair(
        &self,
        code: &str,
        hint: &str,
        on_stray: impl Fn(),
        on_trouble: impl Fn(&SendError),
    ) -> Result<(i64, i64)> {
        let sender = |update: &Update| {
            let (envelope, content) = update.message()?;
            let user = envelope.from.filter(|user| !user.is_bot)?;
            content?.text.split_whitespace().any(|word| word == code).then_some((envelope.chat.id, user.id))
        };
        let (mut offset, mut hinted) = (None, HashSet::new());
        loop {
            let updates = match self.updates(offset, Duration::from_secs(20)).await {
                Ok((updates, _)) => updates,
                Err(error) => {
                    on_trouble(&error);
                    tokio::time::sleep(Duration::from_secs(3)).await;
                    continue;
                }
            };
            for update in updates {
                offset = Some(update.update_id.saturating_add(1));
                if let Some(owner) = sender(&update) {
                    // Confirmed, so that the service does not take the code for a message.
                    let _ = self.updates(offset, Duration::ZERO).await;
                    return Ok(owner);
                }
                let Some((envelope, Some(content))) = update.message() else { continue };
                on_stray();
                if content.text.trim().split('@').next() == Some("/start") && hinted.insert(envelope.chat.id) {
                    let _ = call(self.bot.send_message(ChatId(envelope.chat.id), hint)).await;
                }
            }
        }
    }
}
