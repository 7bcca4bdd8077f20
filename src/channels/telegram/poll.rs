//! Long polling. An update is confirmed only by the poll after it has been stored.

use super::{NAME, Telegram, call, classify, message_key, within};
use crate::{
    bridge::Bridge,
    channels::{SendError, commands, inbox, log_stranger, rest_after},
    config::Id,
    model::{self, Actor, text},
    net::Backoff,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};
use teloxide::{
    prelude::*,
    types::{AllowedUpdate, BotCommand, UpdateKind, User},
};

const PART: &str = "telegram receiving";

impl Telegram {
    pub(super) async fn updates(&self, offset: Option<i32>, wait: Duration) -> Result<Vec<Update>, SendError> {
        let wait = wait.min(Duration::from_secs(50));
        let mut request =
            self.bot.get_updates().allowed_updates([AllowedUpdate::Message, AllowedUpdate::CallbackQuery]);
        (request.offset, request.timeout) = (offset, Some(wait.as_secs() as u32));
        within(wait + (wait / 3).max(Duration::from_secs(2)), request).await?.map_err(classify)
    }

    pub(super) async fn poll(&self, bridge: &Arc<Bridge>) {
        // Never the highest id so far: after a quiet week, ids start again at random.
        let mut offset = None;
        let mut backoff = Backoff::default();
        let (mut is_troubled, mut has_menu) = (true, false);
        loop {
            // After trouble, a short poll shows soon that it is over.
            let wait = if is_troubled {
                Duration::from_secs(1)
            } else {
                self.section.poll_timeout.0.max(Duration::from_secs(1))
            };
            let round = async {
                for update in self.updates(offset, wait).await? {
                    let next = update.id.as_offset();
                    self.take(bridge, update).await?;
                    offset = Some(next);
                }
                Ok::<_, SendError>(())
            };
            let Err(error) = round.await else {
                // Two pollers keep evicting each other, so one good short poll proves little.
                if !std::mem::take(&mut is_troubled) {
                    backoff.reset();
                }
                bridge.health.fine(PART);
                if !std::mem::replace(&mut has_menu, true) {
                    self.publish_menu(bridge);
                }
                continue;
            };
            is_troubled = true;
            rest_after(error, bridge, PART, &mut backoff).await;
        }
    }

    fn publish_menu(&self, bridge: &Bridge) {
        let menu = commands::menu(&bridge.config())
            .into_iter()
            .map(|(name, what)| BotCommand::new(name, text::clip(&what, 256)));
        tokio::spawn(call(self.bot.set_my_commands(menu)));
    }

    fn owner(&self, user: &User) -> Option<Actor> {
        if !self.section.allowed_users.contains(&Id(user.id.0.cast_signed())) {
            log_stranger(NAME, &user.id.to_string());
            return None;
        }
        Some(Actor::new(NAME, &user.first_name))
    }

    async fn take(&self, bridge: &Arc<Bridge>, update: Update) -> Result<()> {
        match update.kind {
            UpdateKind::CallbackQuery(query) => self.take_press(bridge, query).await,
            UpdateKind::Message(message) => self.take_message(bridge, &message)?,
            _ => tracing::warn!("telegram: skipped an update that it cannot read"),
        }
        Ok(())
    }

    async fn take_press(&self, bridge: &Bridge, query: CallbackQuery) {
        let mut answer = self.bot.answer_callback_query(query.id.clone());
        if let Some(by) = self.owner(&query.from) {
            let pressed =
                bridge.press(&by, query.data.as_deref().unwrap_or_default(), &query.id.0, &Default::default()).await;
            answer.text = Some(text::clip(&pressed.toast, 100)).filter(|toast| !toast.is_empty());
            answer.show_alert = (!pressed.worked).then_some(true);
        }
        // Apart from the loop, so that a slow answer holds up no other press.
        tokio::spawn(async move {
            for _ in 0..3 {
                let Err(SendError::Later { after, .. }) = call(answer.clone()).await else { break };
                tokio::time::sleep(after.unwrap_or(Duration::from_millis(300))).await;
            }
        });
    }

    fn take_message(&self, bridge: &Bridge, message: &Message) -> Result<()> {
        let chat = self.chat(bridge)?;
        if let Some(new) = message.migrate_to_chat_id().filter(|_| message.chat.id == chat) {
            return self.chat_moved(bridge, *new);
        }
        let Some(from) = message.from.as_ref().and_then(|user| self.owner(user)) else { return Ok(()) };
        if message.chat.id != chat {
            tracing::warn!("telegram: ignored a message in the chat {}, which is not chat_id", message.chat.id);
            return Ok(());
        }
        if !matches!(message.kind, teloxide::types::MessageKind::Common(_)) {
            return Ok(());
        }
        let key = message_key(chat, message.id);
        // In a topic, a message that quotes nothing appears to quote the topic's creation.
        let quoted = message.reply_to_message().filter(|quoted| quoted.forum_topic_created().is_none());
        let taken = model::Message {
            from,
            id: Some(key.clone()),
            quotes: quoted.map(|quoted| message_key(chat, quoted.id)),
            // Replies in "General" carry a thread id too, which sends are refused with.
            thread: message.thread_id.filter(|_| message.is_topic_message).map(|thread| message_key(chat, thread.0)),
            text: message.text().or(message.caption()).unwrap_or_default().into(),
            media: super::media::media_of(message).into_iter().collect(),
            album: message.media_group_id().map(|album| album.0.clone()),
            ..Default::default()
        };
        inbox::accept(bridge, &key, &taken)
    }
}
