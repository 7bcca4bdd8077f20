//! Updates as Telegram sends them. Each is read by itself, so one of a new shape costs no other.

use super::{entities::Entity, rich::RichMessage};
use serde::Deserialize;
use serde_json::{Map, Value};

#[derive(Deserialize)]
pub struct Answer {
    pub ok: bool,
    #[serde(default)]
    pub result: Vec<Update>,
    #[serde(default)]
    pub description: String,
    #[serde(default)]
    pub parameters: Parameters,
}

#[derive(Default, Deserialize)]
pub struct Parameters {
    pub retry_after: Option<u32>,
}

#[derive(Deserialize)]
pub struct Update {
    pub update_id: i64,
    message: Option<Value>,
    edited_message: Option<Value>,
    callback_query: Option<Value>,
}

impl Update {
    pub fn press(&self) -> Option<Press> {
        Press::deserialize(self.callback_query.as_ref()?).ok()
    }

    pub fn is_edit(&self) -> bool {
        self.edited_message.is_some()
    }

    /// Its content is None when it cannot be read. The envelope still says whom to tell.
    pub fn message(&self) -> Option<(Envelope, Option<Content>)> {
        let mut raw = self.message.as_ref().or(self.edited_message.as_ref())?.clone();
        raw.as_object_mut()?.retain(|_, value| !value.is_null());
        Some((Envelope::deserialize(&raw).ok()?, Content::deserialize(&raw).ok()))
    }
}

#[derive(Deserialize)]
pub struct Press {
    pub id: String,
    pub from: User,
    #[serde(default)]
    pub data: String,
}

/// Who wrote a message, where and when.
#[derive(Deserialize)]
pub struct Envelope {
    pub message_id: i32,
    pub date: i64,
    pub chat: Chat,
    pub from: Option<User>,
    pub message_thread_id: Option<i32>,
    #[serde(default)]
    pub is_topic_message: bool,
    pub migrate_to_chat_id: Option<i64>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct User {
    pub id: i64,
    pub is_bot: bool,
    pub first_name: String,
    pub last_name: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Chat {
    pub id: i64,
    pub title: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Content {
    #[serde(alias = "caption")]
    pub text: String,
    #[serde(alias = "caption_entities")]
    pub entities: Vec<Entity>,
    pub rich_message: Option<RichMessage>,
    pub link_preview_options: Preview,
    pub forward_origin: Option<Origin>,
    pub via_bot: Option<User>,
    pub sender_business_bot: Option<User>,
    pub is_from_offline: bool,
    pub reply_to_message: Option<Quoted>,
    pub external_reply: Option<Map<String, Value>>,
    pub quote: Option<Quote>,
    pub media_group_id: Option<String>,
    pub photo: Vec<File>,
    pub live_photo: Option<File>,
    pub animation: Option<File>,
    pub audio: Option<File>,
    pub document: Option<File>,
    pub video: Option<File>,
    pub video_note: Option<File>,
    pub voice: Option<File>,
    pub sticker: Option<Sticker>,
    pub checklist: Option<Checklist>,
    pub contact: Option<Contact>,
    pub dice: Option<Dice>,
    pub poll: Option<Poll>,
    pub venue: Option<Venue>,
    pub location: Option<Location>,
    /// `fields.rs` says what becomes of these.
    #[serde(flatten)]
    pub others: Map<String, Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Preview {
    pub url: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Origin {
    pub sender_user: User,
    pub sender_user_name: String,
    #[serde(alias = "sender_chat")]
    pub chat: Chat,
}

/// The message that is replied to.
#[derive(Deserialize)]
pub struct Quoted {
    pub message_id: i32,
    pub from: Option<User>,
    pub forum_topic_created: Option<Value>,
    #[serde(flatten)]
    pub content: Map<String, Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Quote {
    pub text: String,
    pub entities: Vec<Entity>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct File {
    pub file_id: String,
    pub file_unique_id: String,
    pub file_name: Option<String>,
    pub file_size: u64,
    pub width: u32,
    pub height: u32,
    /// A live photo's still picture.
    pub photo: Vec<File>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Sticker {
    pub emoji: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Checklist {
    pub title: String,
    pub title_entities: Vec<Entity>,
    pub tasks: Vec<Item>,
}

/// A checklist's task, or a poll's option.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Item {
    pub text: String,
    pub text_entities: Vec<Entity>,
    pub completion_date: i64,
    pub media: Option<Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Contact {
    pub first_name: String,
    pub last_name: String,
    pub phone_number: String,
    pub vcard: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Dice {
    pub emoji: String,
    pub value: i64,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Poll {
    pub question: String,
    pub description: String,
    pub description_entities: Vec<Entity>,
    pub options: Vec<Item>,
    pub explanation: String,
    pub explanation_entities: Vec<Entity>,
    pub media: Option<Value>,
    pub explanation_media: Option<Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Venue {
    pub title: String,
    pub address: String,
    pub location: Location,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Location {
    pub latitude: f64,
    pub longitude: f64,
    pub live_period: Option<i64>,
}

impl std::fmt::Display for Location {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "[Location: latitude {}, longitude {}]", self.latitude, self.longitude)
    }
}
