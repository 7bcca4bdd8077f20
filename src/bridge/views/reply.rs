use super::INPUT_LIMIT;
use crate::model::{Reply, ReplyState, Time, text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Reply")]
pub struct ReplyView {
    pub id: String,
    pub session_id: String,
    pub text: String,
    pub by: String,
    pub channel: String,
    pub state: ReplyState,
    /// What its sender was last told.
    pub note: String,
    pub written_at: Time,
}

impl From<&Reply> for ReplyView {
    fn from(reply: &Reply) -> Self {
        Self {
            id: reply.id.clone(),
            session_id: reply.session.clone(),
            text: text::clip(&reply.message.text, INPUT_LIMIT),
            by: reply.message.from.name.clone(),
            channel: reply.message.from.channel.clone(),
            state: reply.state,
            note: reply.note.clone(),
            written_at: reply.written_at.unwrap_or(reply.created_at),
        }
    }
}
