use super::{Actor, Card, CardId, Recipient, Time};
use serde::{Deserialize, Serialize};

/// Something the owner wrote, from any channel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Message {
    pub from: Actor,
    /// The channel's id for it, for quoting it back.
    pub id: Option<String>,
    /// The channel's id for the message that it quotes.
    pub quotes: Option<String>,
    /// The channel's id for the topic or thread that it was written in.
    pub thread: Option<String>,
    pub text: String,
    /// What came with it and is still to be fetched.
    pub media: Vec<Media>,
    /// Shared by photos that were sent together.
    pub album: Option<String>,
    /// Saved images, to be given to the agent as images.
    pub images: Vec<std::path::PathBuf>,
    /// Other saved files.
    pub files: Vec<std::path::PathBuf>,
    /// The text is a transcript, and so may be misheard.
    pub spoken: bool,
    /// It acts only after a press on Send.
    pub held: bool,
    /// Set when it is the command behind a button on this card.
    pub pressed_on: Option<CardId>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Media {
    /// Whatever its channel needs to fetch it.
    pub id: String,
    pub name: String,
    pub is_audio: bool,
    /// As the sender claims it; zero when unknown.
    pub bytes: u64,
}

impl Message {
    pub fn has_files(&self) -> bool {
        !self.images.is_empty() || !self.files.is_empty()
    }
    pub fn sender(&self) -> Recipient {
        Recipient { channel: self.from.channel.clone(), message: self.id.clone(), thread: self.thread.clone() }
    }

    /// Addresses a card to whoever wrote this. They are looking at the chat, so it makes no sound.
    pub fn answer(&self, card: Card) -> Card {
        Card { to: Some(self.sender()), silent: true, ..card }
    }
}

/// A message on its way into a session.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reply {
    pub id: String,
    pub session: String,
    pub message: Message,
    pub created_at: Time,
    pub state: ReplyState,
    /// What the sender was last told.
    pub note: String,
    pub receipt: Option<CardId>,
    pub manner: Manner,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Manner {
    #[default]
    Now,
    /// It waits for a finished turn of its own.
    AfterTurn,
    /// It is one of the agent's own slash commands.
    Command,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ReplyState {
    #[default]
    Queued,
    /// Stored before the first key, so that a crash can never lead to typing it twice.
    Sending,
    Delivered,
    /// It may or may not have arrived.
    Unconfirmed,
    Failed,
}

impl ReplyState {
    pub fn is_open(self) -> bool {
        matches!(self, Self::Queued | Self::Sending)
    }
}
