use super::{ReplyView, RequestView, SessionView};
use crate::model::Event;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An event's type and data.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", content = "data")]
pub enum Happening {
    #[serde(rename = "session.started")]
    Started { session: SessionView },
    #[serde(rename = "session.working")]
    Working { prompt: Option<String>, session: SessionView },
    #[serde(rename = "session.waiting")]
    Waiting(Wait),
    #[serde(rename = "session.failed")]
    Failed(Wait),
    #[serde(rename = "session.ended")]
    Ended { session: SessionView },
    #[serde(rename = "session.edited")]
    Edited { paths: Vec<String>, session: SessionView },
    #[serde(rename = "session.key_pressed")]
    KeyPressed { key: String, by: String, channel: String, session: SessionView },
    #[serde(rename = "request.opened")]
    Opened { request: RequestView, session: Option<SessionView> },
    #[serde(rename = "request.settled")]
    Settled { request: RequestView, session: Option<SessionView> },
    #[serde(rename = "reply.delivered")]
    Delivered { reply: ReplyView, session: SessionView },
    #[serde(rename = "reply.failed")]
    NotDelivered { reply: ReplyView, session: SessionView },
}

/// The end of a turn.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Wait {
    pub context: LastWords,
    pub turn_seconds: Option<u64>,
    pub cost_usd: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub interrupted: bool,
    pub session: SessionView,
}

/// What a session last said and did.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct LastWords {
    pub preceding_text: String,
    pub last_tool: Option<String>,
    pub text_preview: String,
}

impl Happening {
    /// None for a type that this version does not know.
    pub fn of(event: &Event) -> Option<Self> {
        serde_json::from_value(serde_json::to_value(event).ok()?).ok()
    }

    pub fn session(&self) -> Option<&SessionView> {
        match self {
            Self::Opened { session, .. } | Self::Settled { session, .. } => session.as_ref(),
            Self::Waiting(Wait { session, .. })
            | Self::Failed(Wait { session, .. })
            | Self::Started { session }
            | Self::Working { session, .. }
            | Self::Ended { session }
            | Self::Edited { session, .. }
            | Self::KeyPressed { session, .. }
            | Self::Delivered { session, .. }
            | Self::NotDelivered { session, .. } => Some(session),
        }
    }
}
