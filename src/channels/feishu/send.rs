//! Sending and patching cards, and making them smaller until Feishu takes them.

use super::{
    Feishu,
    api::{Failure, NO_SCOPE},
    render::{self, Level, UNATTACHED},
};
use crate::channels::{Parcel, SendError};
use reqwest::Method;
use serde_json::{Value, json};

const SCREENING: [i64; 2] = [230022, 230028];
/// Recalled, or too old to patch.
const GONE: [i64; 2] = [230011, 230031];

/// Its root was recalled, or the chat has no threads.
const NO_THREAD: [i64; 5] = [230001, 230011, 230019, 230071, 230072];

/// The level at which this copy went out. Its edits must keep to it.
pub fn level_of(parcel: &Parcel) -> Level {
    [Level::Bare, Level::Screened, Level::Small]
        .into_iter()
        .find(|level| parcel.has_sent(&format!("{level:?}")))
        .unwrap_or(Level::Full)
}

impl Feishu {
    pub(super) async fn send(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError> {
        if let Some(note) = parcel.voice_note() {
            let key = self.api.upload("opus", "summary.opus", &note?).await.map_err(|failure| match failure {
                Failure::Code(NO_SCOPE, why) => SendError::Rejected(why),
                failure => failure.into(),
            })?;
            let message = self.post(parcel, "voice", "audio", &json!({ "file_key": key })).await?;
            parcel.sent(None, &message);
            return Ok(());
        }
        if let Some((name, bytes)) = parcel.file()? {
            self.attach(parcel, "file", &name, &bytes).await?;
        }
        if parcel.card.file.is_some() && parcel.has_sent(UNATTACHED) {
            parcel.card.footer = crate::config::say!(parcel.config, "no_files_here");
        }
        loop {
            let level = level_of(parcel);
            // The whole goes first, so that Allow never shows before all that it allows.
            for whole in render::draw(parcel, level)?.attachments {
                self.attach(parcel, &whole.part(), whole.name, whole.text.as_bytes()).await?;
            }
            let Err(failure) = self.put(parcel, level).await else { return Ok(()) };
            let was_screened = matches!(failure, Failure::Code(code, _) if SCREENING.contains(&code));
            let next = match (failure.into(), level) {
                (SendError::Rejected(_), Level::Full | Level::Small) if was_screened => Level::Screened,
                (SendError::Rejected(_), Level::Full) => Level::Small,
                (SendError::Rejected(_), Level::Small | Level::Screened) => Level::Bare,
                (error, _) => return Err(error),
            };
            parcel.copy.handle.parts.push(format!("{next:?}"));
        }
    }

    async fn put(&self, parcel: &mut Parcel<'_>, level: Level) -> Result<(), Failure> {
        let card = render::draw(parcel, level)?.card;
        let Some(message) = parcel.copy.handle.message.clone() else {
            let message = self.post(parcel, &format!("{level:?}"), "interactive", &card).await?;
            parcel.sent(None, &message);
            return Ok(());
        };
        self.pacer.spend().await;
        match self
            .api
            .call(Method::PATCH, &format!("/im/v1/messages/{message}"), Some(&json!({ "content": card.to_string() })))
            .await
        {
            Err(Failure::Code(code, _)) if GONE.contains(&code) => Ok(()),
            patched => patched.map(drop),
        }
    }

    /// `part` makes the send idempotent: a retry after a lost answer posts nothing new.
    async fn post(&self, parcel: &Parcel<'_>, part: &str, kind: &str, content: &Value) -> Result<String, Failure> {
        let body = json!({ "msg_type": kind, "content": content.to_string(), "uuid": format!("{}-{part}", parcel.stable_id()?) });
        // In a thread, every message seems to quote its root. So the root is a line of its own, never a card.
        let open = |name| async move { self.text_to_chat(format!("🧵 {name}")).await.ok() };
        if let Some(root) = parcel.thread(self.section.threads, open).await? {
            let mut body = body.clone();
            body["reply_in_thread"] = true.into();
            match self.message(&format!("/im/v1/messages/{root}/reply"), &body).await {
                Err(Failure::Code(code, _)) if NO_THREAD.contains(&code) => parcel.thread_is_gone(&root)?,
                sent => return sent,
            }
        } else if let Some(quoted) = parcel.card.to.as_ref().and_then(|to| to.message.as_ref()) {
            match self.message(&format!("/im/v1/messages/{quoted}/reply"), &body).await {
                Err(Failure::Code(230011 | 230001, _)) => {}
                sent => return sent,
            }
        }
        self.to_chat(body).await
    }

    async fn to_chat(&self, mut body: Value) -> Result<String, Failure> {
        body["receive_id"] = json!(self.section.chat_id);
        self.message("/im/v1/messages?receive_id_type=chat_id", &body).await
    }

    async fn message(&self, path: &str, body: &Value) -> Result<String, Failure> {
        self.pacer.spend().await;
        Ok(self.api.call(Method::POST, path, Some(body)).await?["message_id"].as_str().unwrap_or("unknown").into())
    }

    async fn attach(&self, parcel: &mut Parcel<'_>, part: &str, name: &str, bytes: &[u8]) -> Result<(), SendError> {
        if parcel.has_sent(part) || parcel.has_sent(UNATTACHED) {
            return Ok(());
        }
        let sending = async {
            let key = self.api.upload("stream", name, bytes).await?;
            self.post(parcel, part, "file", &json!({ "file_key": key })).await
        };
        // A missing upload scope must not hold the card back.
        match sending.await.map_err(|failure| (matches!(failure, Failure::Code(NO_SCOPE, _)), failure.into())) {
            Ok(message) => parcel.sent(Some(part), &message),
            Err((true, _) | (_, SendError::Rejected(_))) => parcel.copy.handle.parts.push(UNATTACHED.into()),
            Err((_, error)) => return Err(error),
        }
        Ok(())
    }

    /// For `hailer setup`, which has no outbox.
    pub async fn greet(&self, text: String) -> Result<(), SendError> {
        Ok(self.text_to_chat(text).await.map(drop)?)
    }

    async fn text_to_chat(&self, text: String) -> Result<String, Failure> {
        self.to_chat(json!({ "msg_type": "text", "content": json!({ "text": text }).to_string() })).await
    }
}
