//! Events as Feishu sends them.

use crate::channels::inbox::clock::Clock;
use serde::Deserialize;
use serde_json::Value;
use std::collections::HashMap;

pub enum Event {
    /// With Feishu's time, to tell its age by.
    Message(Box<Received>, Clock),
    /// With the event's id.
    Press(Box<Press>, Option<String>),
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Payload {
    header: Header,
    event: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Header {
    event_id: Option<String>,
    event_type: String,
}

impl Event {
    pub fn read(payload: Value, clock: Clock) -> Self {
        let read = Payload::deserialize(without_nulls(payload)).and_then(|Payload { header, event }| {
            Ok(match header.event_type.as_str() {
                "im.message.receive_v1" => Self::Message(Deserialize::deserialize(event)?, clock),
                "card.action.trigger" => Self::Press(Deserialize::deserialize(event)?, header.event_id),
                _ => Self::Other,
            })
        });
        read.unwrap_or_else(|_| {
            tracing::warn!("feishu: skipped an event that it cannot read");
            Self::Other
        })
    }
}

/// Feishu writes some absent fields as null.
pub fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().filter(|item| !item.is_null()).map(without_nulls).collect(),
        Value::Object(fields) => {
            let present = fields.into_iter().filter(|(_, value)| !value.is_null());
            present.map(|(name, value)| (name, without_nulls(value))).collect()
        }
        other => other,
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Received {
    pub sender: Sender,
    pub message: Envelope,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Sender {
    pub sender_id: Person,
    pub sender_type: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Person {
    pub open_id: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Envelope {
    pub message_id: String,
    pub chat_id: String,
    pub root_id: String,
    pub parent_id: String,
    pub thread_id: String,
    /// In milliseconds.
    pub create_time: String,
    pub message_type: String,
    /// JSON, in a shape that depends on the type.
    pub content: String,
    pub mentions: Vec<Mention>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Mention {
    /// What stands for it in the text.
    pub key: String,
    pub id: Person,
    pub name: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Press {
    pub operator: Person,
    pub action: Action,
    pub context: Context,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Action {
    pub name: String,
    pub value: ButtonValue,
    pub form_value: HashMap<String, Entered>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ButtonValue {
    pub token: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Entered {
    One(String),
    Several(Vec<String>),
    Other(serde::de::IgnoredAny),
}

impl Entered {
    pub fn values(&self) -> &[String] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Several(values) => values,
            Self::Other(_) => &[],
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Context {
    pub open_message_id: String,
}

/// Rich text, with any files that share its bubble.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Post {
    pub title: String,
    pub content: Vec<Vec<Element>>,
    pub files: Vec<Element>,
}

/// A piece of rich text. The content of a text, picture or file message has the same fields.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Element {
    pub tag: String,
    pub text: String,
    pub style: Vec<String>,
    pub href: String,
    pub language: String,
    pub user_id: String,
    pub user_name: String,
    pub emoji_type: String,
    pub image_key: String,
    pub file_key: String,
    pub file_name: String,
    pub is_folder: bool,
}

#[derive(Deserialize)]
pub struct Location {
    #[serde(default)]
    pub name: String,
    pub latitude: String,
    pub longitude: String,
}

#[derive(Deserialize)]
pub struct Vote {
    pub topic: String,
    pub options: Vec<String>,
}

#[derive(Deserialize)]
pub struct Todo {
    pub summary: Post,
    #[serde(default)]
    pub due_time: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Appointment {
    pub summary: String,
    pub start_time: String,
    pub end_time: String,
}
