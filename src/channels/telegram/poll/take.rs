//! Storing a message or an edit, if it is the owner's and meant for this bot.

use super::{
    Polling, fields,
    wire::{Content, Envelope, Update},
};
use crate::{
    bridge::Bridge,
    channels::{
        inbox::{self, clock::Clock},
        telegram::{Telegram, message_key},
    },
    model::{Message, Time},
};
use anyhow::Result;
use teloxide::types::{ChatId, MessageId};

pub struct Arrival<'a> {
    pub envelope: Envelope,
    pub content: Option<Content>,
    pub update: &'a Update,
    pub clock: Clock,
}

/// The command and the bot in `/stop@some_bot`.
fn addressed_command(text: &str) -> Option<(&str, &str)> {
    let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let names = text.strip_prefix('/')?.split(char::is_whitespace).next()?.split_once('@');
    names.filter(|(command, bot)| is_name(command) && is_name(bot) && bot.to_lowercase().ends_with("bot"))
}

impl Telegram {
    pub(super) async fn take_message(
        &self,
        bridge: &Bridge,
        polling: &mut Polling,
        arrival: Arrival<'_>,
    ) -> Result<()> {
        let Arrival { envelope, content, update, clock } = arrival;
        let chat = self.chat(bridge)?;
        if let Some(new) = envelope.migrate_to_chat_id.filter(|_| envelope.chat.id == chat.0) {
            return self.chat_moved(bridge, ChatId(new));
        }
        let Some(user) = &envelope.from else { return Ok(()) };
        let Some(from) = self.owner(user) else { return Ok(()) };
        if envelope.chat.id != chat.0 {
            tracing::warn!("telegram: ignored a message in the chat {}, which is not chat_id", envelope.chat.id);
            return Ok(());
        }
        let key = |id| message_key(chat, MessageId(id));
        let id = key(envelope.message_id);
        let read = match &content {
            Some(content) if fields::is_service(&content.others) => return Ok(()),
            // A live location is edited whenever it moves.
            Some(content) if update.is_edit() && content.location.is_some() => return Ok(()),
            Some(content) => content.read(&id, user.id),
            None => Message { left_out: vec!["message in an unknown format".into()], ..Message::default() },
        };
        // In a topic, a message that quotes nothing appears to quote the topic's creation.
        let quoted =
            content.and_then(|content| content.reply_to_message).filter(|one| one.forum_topic_created.is_none());
        let mut message = Message {
            from,
            id: Some(id.clone()),
            quotes: quoted.map(|quoted| key(quoted.message_id)),
            // Replies in "General" carry a thread id too, which sends are refused with.
            thread: envelope.message_thread_id.filter(|_| envelope.is_topic_message).map(key),
            written: Time::from_timestamp(envelope.date, 0).map(|stamp| clock.written(stamp)),
            ..read
        };
        if !self.claim(&mut message, polling).await? {
            return Ok(());
        }
        if update.is_edit() {
            let edit = Message { is_edit: true, held: true, album: None, seam: None, awaits_more: false, ..message };
            return inbox::accept(bridge, &format!("{id}:edit:{}", update.update_id), &edit);
        }
        if message.awaits_more {
            polling.gathering = Some(tokio::time::Instant::now());
        }
        inbox::accept(bridge, &id, &message)
    }

    /// Takes this bot's name off a command. False for a command to another bot.
    async fn claim(&self, message: &mut Message, polling: &mut Polling) -> Result<bool> {
        let is_given = message.forwarded.is_none() && !message.text.starts_with('`');
        let Some((command, bot)) = addressed_command(message.unformatted()).filter(|_| is_given) else {
            return Ok(true);
        };
        if polling.username.is_none() {
            polling.username = Some(self.username().await?);
        }
        if !polling.username.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(bot)) {
            return Ok(false);
        }
        let (addressed, bare) = (format!("/{command}@{bot}"), format!("/{command}"));
        let parts = message.parts.iter_mut().map(|part| &mut part.text);
        for text in parts.chain([&mut message.text]).chain(&mut message.plain) {
            *text = text.replacen(&addressed, &bare, 1);
        }
        Ok(true)
    }
}
