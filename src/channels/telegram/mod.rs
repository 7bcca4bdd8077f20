//! Telegram, through teloxide's client with a polling loop of our own.

mod media;
mod pair;
mod poll;
pub(super) mod render;
mod send;

use super::{Channel, Parcel, SendError, pacer::Pacer};
use crate::{bridge::Bridge, config, net};
use anyhow::{Context, Result};
use async_trait::async_trait;
use std::{sync::Arc, time::Duration};
use teloxide::{
    ApiError, Bot, RequestError,
    prelude::Requester,
    types::{ChatId, MessageId},
};

const NAME: &str = "telegram";
const CALL_WITHIN: Duration = Duration::from_secs(20);
const UPLOAD_WITHIN: Duration = Duration::from_secs(300);
/// A group that forbids files says this, and so does one where the bot may send nothing at all.
const NO_FILES: [&str; 2] = ["rights to send documents", "rights to send voice"];
/// Refusals that every card would get.
const WHOLE_CHAT: [&str; 6] = [
    "rights",
    "CHAT_WRITE_FORBIDDEN",
    "CHAT_SEND_PLAIN_FORBIDDEN",
    "CHAT_RESTRICTED",
    "PEER_ID_INVALID",
    "deactivated",
];

// No Debug: the bot would print its token.
pub struct Telegram {
    bot: Bot,
    section: config::Telegram,
    pacer: Pacer,
}

impl Telegram {
    pub fn new(section: &config::Telegram) -> Result<Self> {
        let client = net::client(&section.api_url, section.proxy.as_ref())?.build()?;
        let bot = Bot::with_client(section.token.expose(), client).set_api_url(section.api_url.0.clone());
        let is_group = section.chat_id.is_some_and(|chat| chat.0 < 0);
        // A group takes 20 messages in any minute, and that includes the burst.
        let gap = section.pace.map_or(Duration::from_secs(if is_group { 4 } else { 1 }), |pace| pace.0);
        Ok(Self { bot, section: section.clone(), pacer: Pacer::new(if is_group { 5 } else { 15 }, gap) })
    }

    fn configured_chat(&self) -> ChatId {
        ChatId(self.section.chat_id.map_or(0, |chat| chat.0))
    }

    fn moved_key(&self) -> String {
        format!("telegram.moved.{}", self.configured_chat())
    }

    /// A group gets a new id when it becomes a supergroup.
    fn chat(&self, bridge: &Bridge) -> Result<ChatId> {
        Ok(bridge.store.read(|db| db.setting(&self.moved_key()))?.unwrap_or(self.configured_chat()))
    }

    fn chat_moved(&self, bridge: &Bridge, to: ChatId) -> Result<()> {
        tracing::info!("telegram: the group is now a supergroup with the id {to}");
        bridge.store.write(|db| db.set_setting(&self.moved_key(), &to))
    }

    pub async fn username(&self) -> Result<String> {
        Ok(call(self.bot.get_me()).await?.user.username.unwrap_or_default())
    }
}

#[async_trait]
impl Channel for Telegram {
    fn name(&self) -> &'static str {
        NAME
    }

    async fn listen(&self, bridge: &Arc<Bridge>) {
        self.poll(bridge).await;
    }

    async fn ready(&self) {
        self.pacer.ready().await;
    }

    async fn show(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError> {
        self.send(parcel).await
    }

    async fn fetch(&self, media: &crate::model::Media, limit: usize) -> Result<Option<Vec<u8>>, SendError> {
        self.download(media, limit).await
    }

    async fn check(&self) -> Result<String> {
        Ok(format!("@{} answers", self.username().await.context("cannot use the bot")?))
    }
}

/// Message ids are only unique within a chat.
fn message_key(chat: ChatId, message: MessageId) -> String {
    format!("{chat}:{message}")
}

fn parse_message_key(key: &str) -> Option<(ChatId, MessageId)> {
    let (chat, message) = key.split_once(':')?;
    Some((ChatId(chat.parse().ok()?), MessageId(message.parse().ok()?)))
}

async fn call<T>(request: impl IntoFuture<Output = Result<T, RequestError>>) -> Result<T, SendError> {
    within(CALL_WITHIN, request).await?.map_err(classify)
}

async fn within<T>(limit: Duration, request: impl IntoFuture<Output = T>) -> Result<T, SendError> {
    tokio::time::timeout(limit, request).await.map_err(|_| SendError::later("Telegram gave no answer in time"))
}

fn classify(error: RequestError) -> SendError {
    let api = match error {
        RequestError::Api(api) => api,
        RequestError::RetryAfter(wait) => {
            return SendError::Later { why: "Telegram asks to slow down (429)".into(), after: Some(wait.duration()) };
        }
        RequestError::Network(error) => {
            return SendError::later(format!("cannot reach Telegram: {}", net::cause(&error)));
        }
        // Its text would repeat the whole response.
        RequestError::InvalidJson { .. } => return SendError::later("Telegram or a proxy sent an error page (5xx?)"),
        other => return SendError::later(other.to_string()),
    };
    let text = if let ApiError::Unknown(text) = &api { text.clone() } else { api.to_string() };
    let has = |words: &str| text.contains(words);
    match api {
        ApiError::InvalidToken => SendError::later("Telegram refuses the token (401): get it again from @BotFather"),
        _ if has("other getUpdates") => SendError::later(
            "another program polls with this token (409 Conflict): stop it, or make a bot for each machine",
        ),
        _ if has("webhook is active") => SendError::later(
            "this bot has a webhook set (409 Conflict): remove it with deleteWebhook, or make a new bot",
        ),
        _ if has("blocked by the user") => SendError::later("the bot is blocked (403): unblock it in Telegram"),
        _ if has("chat not found") => SendError::later("Telegram knows no such chat: run `hailer setup` to pair again"),
        _ if NO_FILES.iter().any(|words| has(words)) => SendError::Refused(format!("Telegram answered: {text}")),
        _ if WHOLE_CHAT.iter().any(|words| has(words)) => SendError::later(format!("Telegram answered: {text}")),
        _ if text.starts_with("Bad Request") || has("Too Large") || has("too long") => SendError::Rejected(text),
        _ if text.starts_with("Forbidden") => SendError::Refused(format!("Telegram answered: {text}")),
        _ => SendError::later(format!("Telegram answered: {text}")),
    }
}
