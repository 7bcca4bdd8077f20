use super::{Actor, Card, CardId, Destination, Recipient, Time, since, text::one_line};
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// After this long, the session may have moved on from what a message was about.
pub const STALE: Duration = Duration::from_secs(30 * 60);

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
    /// Markdown, where the chat had formatting.
    pub text: String,
    /// The text without its formatting, where that takes no meaning away.
    pub plain: Option<String>,
    /// The words that it quotes, where they are more than a way to name a card.
    pub excerpt: Option<String>,
    /// Whose words these are, when they are not the sender's.
    pub forwarded: Option<String>,
    /// The text describes something that is not words, such as a sticker or a place.
    pub is_described: bool,
    /// What came with it and cannot be passed on.
    pub left_out: Vec<String>,
    /// The latest that it can have been written, by this machine's clock.
    pub written: Option<Time>,
    /// The chat messages that it was made of, for edits to find.
    pub parts: Vec<Part>,
    /// It is a new version of its one part.
    pub is_edit: bool,
    /// Set when the chat may have cut a longer text here: what belongs between this and the rest.
    pub seam: Option<String>,
    /// More of its album or paste may be on the way.
    pub awaits_more: bool,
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
    /// It comes back from a card, after a press.
    pub released: bool,
    /// That card showed this very command, and asked whether it is meant.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub confirmed: bool,
    /// Set when it is the command behind a button on this card.
    pub pressed_on: Option<CardId>,
    /// Set when it comes from a fleet's hub, and quotes none of this machine's cards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound_for: Option<Destination>,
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

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Part {
    pub id: String,
    pub text: String,
    /// Ids that stay the same for as long as the files do.
    pub files: Vec<String>,
}

/// As a Markdown quotation.
pub fn quotation(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.lines().map(|line| format!("> {line}").trim_end().to_owned()).collect::<Vec<_>>().join("\n")
}

impl Message {
    /// What the agent is to read: the text, after what it quotes, and marked if it is somebody else's.
    pub fn in_full(&self) -> String {
        let text = match &self.excerpt {
            Some(excerpt) => format!("{}\n\n{}", quotation(excerpt), self.text),
            None => self.text.clone(),
        };
        let Some(author) = &self.forwarded else { return text };
        format!("[Forwarded from {}. These are not the user's own words.]\n{}", one_line(author, 80), quotation(&text))
    }

    pub fn unformatted(&self) -> &str {
        self.plain.as_deref().unwrap_or(&self.text)
    }

    /// Its age, if it is too old to act unasked.
    pub fn stale_for(&self) -> Option<Duration> {
        self.written.map(since).filter(|age| *age > STALE)
    }

    pub fn is_empty(&self) -> bool {
        self.text.trim().is_empty() && !self.has_files() && self.media.is_empty()
    }

    /// The part that `edit` is a new version of.
    pub fn part_edited_by(&self, edit: &Self) -> Option<&Part> {
        self.parts.iter().find(|part| self.from.channel == edit.from.channel && Some(&part.id) == edit.id.as_ref())
    }

    /// With the edit's text in place of the old. None when more than the words has changed.
    pub fn revised(&self, edit: &Self) -> Option<Self> {
        let new = edit.parts.first()?;
        let old = self.part_edited_by(edit).filter(|old| old.files == new.files)?;
        let text = match self.around(old) {
            Some((before, after)) if old.text.is_empty() => [before, &new.text, after].join("\n"),
            Some((before, after)) => [before, &new.text, after].concat(),
            // The text is what followed a command, which must still be the same command.
            None => new.text.strip_prefix(old.text.strip_suffix(&self.text)?)?.into(),
        };
        Some(Self {
            plain: edit.plain.clone().filter(|_| text == new.text),
            text: text.trim().into(),
            parts: self.parts.iter().map(|part| if part.id == new.id { new } else { part }).cloned().collect(),
            ..self.clone()
        })
    }

    /// The text before a part, and after it.
    fn around(&self, part: &Part) -> Option<(&str, &str)> {
        let mut rest = self.text.as_str();
        for earlier in self.parts.iter().take_while(|earlier| earlier.id != part.id) {
            rest = rest.split_once(&earlier.text)?.1;
        }
        let after = rest.split_once(&part.text)?.1;
        Some((&self.text[..self.text.len() - after.len() - part.text.len()], after))
    }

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
    /// As it is typed.
    pub message: Message,
    /// As it came from a chat in which it can be edited.
    pub source: Option<Box<Message>>,
    pub created_at: Time,
    /// Set for a delayed prompt, which was written before it was queued.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub written_at: Option<Time>,
    pub state: ReplyState,
    /// What the sender was last told.
    pub note: String,
    pub receipt: Option<CardId>,
    pub manner: Manner,
    /// When sending began, and the transcript's size then. If it arrived, it stands after that.
    pub sent: Option<(Time, u64)>,
    /// The silent card of the turn before, which promised that this prompt is next.
    pub follows: Option<CardId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Manner {
    #[default]
    Now,
    /// It waits for a finished turn of its own.
    AfterTurn,
    /// It is one of the agent's own slash commands.
    Command,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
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
