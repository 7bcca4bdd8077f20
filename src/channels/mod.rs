//! The chat channels, behind one trait, with the outbox and the inbox that serve them all.

mod commands;
pub mod desktop;
pub mod feishu;
mod fit;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod hub;
mod inbox;
mod media;
pub mod ntfy;
mod outbox;
mod pacer;
pub mod push;
mod rich;
#[cfg(test)]
mod samples;
pub mod speech;
pub mod telegram;

pub use commands::{menu as command_menu, name_of as command_in};
pub use media::hear;

use crate::{
    bridge::{Bridge, presses},
    config::{Config, say},
    model::{Card, CardId, Effect, Media, is_remote},
    store::{Copy, Topic},
};
use anyhow::Result;
use async_trait::async_trait;
use std::{sync::Arc, time::Duration};
use tokio::task::JoinSet;

/// Marks, among a copy's parts, that attaching failed.
const UNATTACHED: &str = "unattached";
/// After so many failures, a card is tried without its attachment.
const TRIES_WITH_FILE: u32 = 3;
/// Telegram and Feishu take a larger picture only as a file.
const PHOTO_LIMIT: usize = 10_000_000;
const UPLOAD_UNDISTURBED: Duration = Duration::from_secs(2);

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
    /// The card stays queued. With `after`, the whole channel waits that long.
    #[error("{why}")]
    Later { why: String, after: Option<Duration> },
    /// The service will never take it in this form.
    #[error("{0}")]
    Rejected(String),
    /// The service said no, but not whether to this card or to all. It is given up on only if others go out.
    #[error("{0}")]
    Refused(String),
    /// A card of several messages has stopped for this approval, and goes on after it.
    #[error("an approval goes first")]
    GaveWay(CardId),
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

impl<'a> Parcel<'a> {
    fn token(&self, verb: &Effect) -> Result<String> {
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
        let Some(session) =
            store.read(|db| db.session(session)?.map_or_else(|| db.remote_session(session), |own| Ok(Some(own))))?
        else {
            return Ok(None);
        };
        let name = if is_remote(&session.id) { format!("{}@{}", session.name, session.host) } else { session.name };
        let Some(thread) = open(name).await else { return Ok(None) };
        store.write(|db| db.save_thread(channel, &session.id, &thread)).map(|()| Some(thread))
    }

    fn thread_is_gone(&self, thread: &str) -> Result<()> {
        self.bridge.store.write(|db| db.forget_thread(&self.copy.channel, thread))
    }

    /// Between the pages of a card. Among approvals the newer goes first, so two long ones do not interleave.
    fn give_way(&self) -> Result<(), SendError> {
        let after = if self.card.priority() == 0 { self.copy.card } else { 0 };
        let approval = self.bridge.store.read(|db| db.waiting_approval(&self.copy.channel, after))?;
        approval.filter(|card| *card != self.copy.card).map_or(Ok(()), |card| Err(SendError::GaveWay(card)))
    }

    /// Resolves once an upload has had its time and an approval waits behind it. The upload then starts again later.
    fn approval_waits(&self) -> impl Future<Output = SendError> + use<'a> {
        let (store, channel, is_approval) = (&self.bridge.store, self.copy.channel.clone(), self.card.priority() == 0);
        async move {
            let mut watch = store.watch(Topic::Outbox);
            tokio::time::sleep(UPLOAD_UNDISTURBED).await;
            loop {
                match store.read(|db| db.waiting_approval(&channel, 0)) {
                    Ok(Some(approval)) if !is_approval => return SendError::GaveWay(approval),
                    _ => watch.changed().await,
                }
            }
        }
    }

    /// Lets the card go on without its attachments, unless they are worth waiting for. That is stored only once
    /// something has gone out, so after an outage they are tried again.
    fn do_without_file(&mut self, error: SendError) -> Result<(), SendError> {
        match error {
            SendError::Rejected(_) | SendError::Refused(_) => {}
            SendError::Later { after: None, .. } if self.copy.attempts >= TRIES_WITH_FILE => {}
            _ => return Err(error),
        }
        tracing::warn!("{}: cannot attach a file: {}", self.copy.channel, self.config.mask(&error.to_string()));
        self.copy.handle.parts.push(UNATTACHED.into());
        Ok(())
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
    workers.spawn(inbox::run(bridge.clone(), presses::BUTTON_LANE, None));
    workers.spawn(inbox::slow::run(bridge.clone()));
}

/// On a member of a fleet, sends its cards to the hub.
pub fn spawn_hub(bridge: &Arc<Bridge>, workers: &mut JoinSet<()>) {
    if let Some(section) = bridge.config().member() {
        workers
            .spawn(outbox::run(bridge.clone(), Arc::new(hub::Hub { bridge: bridge.clone(), id: section.id.clone() })));
    }
}

pub fn spawn_push(bridge: &Arc<Bridge>, workers: &mut JoinSet<()>) {
    workers.spawn(outbox::run(bridge.clone(), Arc::new(push::Push)));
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
