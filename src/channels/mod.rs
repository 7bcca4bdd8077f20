//! The chat channels, behind one trait, with the outbox and the inbox that serve them all.

mod commands;
pub mod desktop;
pub mod feishu;
mod fit;
mod inbox;
mod media;
pub mod ntfy;
mod outbox;
mod pacer;
mod rich;
#[cfg(test)]
mod samples;
pub mod speech;
pub mod telegram;

use crate::{
    bridge::Bridge,
    config::{Config, say},
    model::{Card, Media, Verb},
    store::Copy,
};
use anyhow::Result;
use async_trait::async_trait;
use std::{sync::Arc, time::Duration};
use tokio::task::JoinSet;

#[async_trait]
pub trait Channel: Send + Sync {
    fn name(&self) -> &'static str;

    /// Takes in presses and messages for as long as the service runs. Each is stored before it is confirmed.
    async fn listen(&self, bridge: &Arc<Bridge>);

    /// Waits until the rate limit has room. The outbox picks a card only afterwards, so the most urgent goes first.
    async fn ready(&self);

    /// Sends the card, or brings the copy that was sent up to date.
    async fn show(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError>;

    /// The bytes of something that came with a message. None when there are more than `limit`.
    async fn fetch(&self, _media: &Media, _limit: usize) -> Result<Option<Vec<u8>>, SendError> {
        Err(SendError::Rejected("this channel takes no files".into()))
    }

    /// For `doctor`: a line on what works, or an error that says how to mend it.
    async fn check(&self) -> Result<String>;
}

#[derive(Debug, thiserror::Error)]
pub enum SendError {
    /// The card stays queued.
    #[error("{why}")]
    Later { why: String, after: Option<Duration> },
    /// The service will never take it in this form.
    #[error("{0}")]
    Rejected(String),
}

impl SendError {
    fn later(why: impl Into<String>) -> Self {
        Self::Later { why: why.into(), after: None }
    }
}

/// Reports why a channel cannot listen, and waits before its next try.
async fn rest_after(error: SendError, bridge: &Bridge, part: &str, backoff: &mut crate::net::Backoff) {
    bridge.health.trouble(part, bridge.config().mask(&error.to_string()));
    let asked = if let SendError::Later { after: Some(after), .. } = error { after } else { Duration::ZERO };
    tokio::time::sleep(backoff.next_delay().max(asked.min(Duration::from_secs(3600)))).await;
}

impl From<anyhow::Error> for SendError {
    fn from(error: anyhow::Error) -> Self {
        Self::later(format!("{error:#}"))
    }
}

/// A card on its way out through one channel.
pub struct Parcel<'a> {
    bridge: &'a Bridge,
    config: Arc<Config>,
    card: Card,
    copy: Copy,
}

impl Parcel<'_> {
    fn token(&self, verb: &Verb) -> Result<String> {
        self.bridge.store.write(|db| db.button_token(self.copy.card, &self.copy.channel, verb))
    }

    /// The same on every try, and unlike any other card's anywhere.
    fn stable_id(&self) -> Result<String> {
        Ok(format!("{}-{}", self.bridge.store.read(|db| db.instance())?, self.copy.card))
    }

    /// The label and address of the card's page, where the page can be reached from a phone.
    fn link(&self) -> Option<(String, String)> {
        let base =
            self.config.web.public_url.as_ref().filter(|_| self.config.web.enabled && !self.card.title.is_empty())?;
        let request = self.card.request.as_ref().map(|id| format!("/requests/{id}"));
        let path = request.or_else(|| Some(format!("/sessions/{}", self.card.session.as_ref()?)))?;
        Some((say!(self.config, "open_page"), base.join(&path)))
    }

    /// Words the mark after text that was cut.
    fn cut_mark(&self, is_attached: bool) -> impl Fn(usize) -> String + Send + Sync + use<> {
        let config = self.config.clone();
        move |missing| say!(config, if is_attached { "cut_attached" } else { "cut_missing" }, missing = missing)
    }

    /// The card's voice note, if it is one and the file has not been pruned.
    fn voice_note(&self) -> Option<Result<Vec<u8>, SendError>> {
        Some(
            std::fs::read(self.card.voice.as_ref()?)
                .map_err(|error| SendError::Rejected(format!("a voice note is gone: {error}"))),
        )
    }

    /// The card's file with its name, unless that has gone out.
    fn file(&self) -> Result<Option<(String, Vec<u8>)>, SendError> {
        let Some((path, name)) = self.card.file.as_ref().filter(|_| !self.has_sent("file")) else { return Ok(None) };
        let bytes = std::fs::read(path).map_err(|error| SendError::Rejected(format!("{name} is gone: {error}")))?;
        Ok(Some((name.clone(), bytes)))
    }

    /// The thread that the card belongs in. An answer stays where the owner wrote; other cards go to their
    /// session's, which `open` makes from the session's name. If that fails, the plain chat will do.
    async fn thread(&self, enabled: bool, open: impl AsyncFnOnce(String) -> Option<String>) -> Result<Option<String>> {
        let (store, channel) = (&self.bridge.store, &self.copy.channel);
        let session = match (&self.card.to, &self.card.session) {
            (Some(to), _) if to.message.is_some() || to.thread.is_some() => return Ok(to.thread.clone()),
            (_, Some(session)) if enabled => session,
            _ => return Ok(None),
        };
        if let Some(thread) = store.read(|db| db.thread_of(channel, session))? {
            return Ok(Some(thread));
        }
        let Some(session) = store.read(|db| db.session(session))? else { return Ok(None) };
        let Some(thread) = open(session.name).await else { return Ok(None) };
        store.write(|db| db.save_thread(channel, &session.id, &thread)).map(|()| Some(thread))
    }

    fn thread_is_gone(&self, thread: &str) -> Result<()> {
        self.bridge.store.write(|db| db.forget_thread(&self.copy.channel, thread))
    }

    fn has_sent(&self, part: &str) -> bool {
        self.copy.handle.parts.iter().any(|sent| sent == part)
    }

    /// Records a message that went out: a named part, or else the one that carries the buttons.
    fn sent(&mut self, part: Option<&str>, message: &str) {
        match part {
            Some(part) => self.copy.handle.parts.push(part.into()),
            None => self.copy.handle.message = Some(message.into()),
        }
        let stored = self.bridge.store.write(|db| {
            db.link_message(&self.copy.channel, message, self.copy.card)?;
            // Quoting one's own earlier message continues with the same session.
            if let Some(own) =
                self.card.to.as_ref().and_then(|to| to.message.as_ref()).filter(|_| self.card.session.is_some())
            {
                db.link_message(&self.copy.channel, own, self.copy.card)?;
            }
            db.save_handle(&self.copy)
        });
        // It did go out, so this is no reason to send it again.
        if let Err(error) = stored {
            tracing::warn!("{error:#}");
        }
    }
}

pub fn configured(config: &Config) -> Result<Vec<Arc<dyn Channel>>> {
    let mut channels: Vec<Arc<dyn Channel>> = Vec::new();
    if let Some(section) = config.telegram.as_ref().filter(|section| section.chat_id.is_some()) {
        channels.push(Arc::new(telegram::Telegram::new(section)?));
    }
    if let Some(section) = config.feishu.as_ref().filter(|section| section.chat_id.is_some()) {
        channels.push(Arc::new(feishu::Feishu::new(section)?));
    }
    if let Some(section) = &config.ntfy {
        channels.push(Arc::new(ntfy::Ntfy::new(section)?));
    }
    Ok(channels)
}

pub fn spawn_command_lanes(bridge: &Arc<Bridge>, workers: &mut JoinSet<()>) {
    for lane in [crate::bridge::BUTTON_LANE, inbox::SLOW_LANE] {
        workers.spawn(inbox::run(bridge.clone(), lane, None));
    }
}

/// Each channel has workers of its own, so a slow one delays no other.
pub fn spawn(bridge: &Arc<Bridge>, channel: Arc<dyn Channel>, workers: &mut JoinSet<()>) {
    workers.spawn(outbox::run(bridge.clone(), channel.clone()));
    workers.spawn(inbox::run(bridge.clone(), channel.name(), Some(channel.clone())));
    let bridge = bridge.clone();
    workers.spawn(async move { channel.listen(&bridge).await });
}

fn log_stranger(channel: &str, id: &str) {
    tracing::warn!("{channel}: ignored a stranger with the id {id}; allowed_users lists who may answer");
}
