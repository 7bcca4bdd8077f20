//! Sending and patching cards, and making them smaller until Feishu takes them.

use super::{
    Feishu,
    api::{Failure, NO_SCOPE},
    render::{self, Level},
};
use crate::channels::{PHOTO_LIMIT, Parcel, SendError, UNATTACHED, speech};
use reqwest::Method;
use serde_json::{Value, json};

const SCREENING: [i64; 2] = [230022, 230028];
/// A card that no patch will ever reach: recalled, in an external group, too old, deleted, or not found.
const PAST_EDITING: [i64; 5] = [230011, 230027, 230031, 230110, 231003];
const BAD_PARAMETER: i64 = 230001;

/// Its root was recalled, or the chat has no threads.
const NO_THREAD: [i64; 7] = [BAD_PARAMETER, 230011, 230019, 230071, 230072, 230110, 231003];

/// The level at which this copy went out. Its edits must keep to it.
pub fn level_of(parcel: &Parcel) -> Level {
    [Level::Bare, Level::Screened, Level::Small]
        .into_iter()
        .find(|level| parcel.has_sent(&format!("{level:?}")))
        .unwrap_or(Level::Full)
}

/// Files have a scope of their own, and its lack must not hold other cards back.
fn of_file(failure: Failure) -> SendError {
    match failure {
        Failure::Code(NO_SCOPE, why) => SendError::Rejected(why),
        failure => failure.into(),
    }
}

impl Feishu {
    pub(super) async fn send(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError> {
        if let Some(note) = parcel.voice_note() {
            let note = note?;
            let key =
                self.api.upload("summary.opus", &note, Some(speech::milliseconds(&note))).await.map_err(of_file)?;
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
                let (part, name) = (whole.part(), whole.name);
                if parcel.has_sent(&part) || parcel.has_sent(UNATTACHED) {
                    continue;
                }
                match whole.bytes().await {
                    Ok(bytes) => self.attach(parcel, &part, name, &bytes).await?,
                    Err(_) => parcel.copy.handle.parts.push(UNATTACHED.into()),
                }
            }
            let Err(failure) = self.put(parcel, level).await else { return Ok(()) };
            match &failure {
                Failure::Code(code, why) if parcel.copy.handle.message.is_some() && PAST_EDITING.contains(code) => {
                    return Err(SendError::Rejected(format!("{code} {why}")));
                }
                // With none of the agent's text left, the bad parameter may be the chat.
                Failure::Code(BAD_PARAMETER, why) if level == Level::Bare => {
                    return Err(SendError::Refused(format!("Feishu answered {BAD_PARAMETER} {why}")));
                }
                _ => {}
            }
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
        let body = json!({ "content": card.to_string() });
        self.api.call(Method::PATCH, &format!("/im/v1/messages/{message}"), Some(&body)).await.map(drop)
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
                Err(Failure::Code(BAD_PARAMETER | 230011 | 230110 | 231003, _)) => {}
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
            if part == "file" && parcel.card.as_photo && bytes.len() <= PHOTO_LIMIT {
                match self.api.upload_image(bytes).await {
                    Ok(key) => return self.post(parcel, part, "image", &json!({ "image_key": key })).await,
                    // Too many pixels, for one. It can still go as a file.
                    Err(Failure::Code(234000..235000, _)) => {}
                    Err(failure) => return Err(failure),
                }
            }
            let key = self.api.upload(name, bytes, None).await?;
            self.post(parcel, part, "file", &json!({ "file_key": key })).await
        };
        let sent = tokio::select! {
            sent = sending => sent,
            gave_way = parcel.approval_waits() => return Err(gave_way),
        };
        match sent {
            Ok(message) => parcel.sent(Some(part), &message),
            Err(failure) => parcel.do_without_file(of_file(failure))?,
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
