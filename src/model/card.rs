use super::{Decision, Message, Stage};
use serde::{Deserialize, Serialize};

pub type CardId = i64;

/// What to show, free of any channel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Card {
    pub kind: CardKind,
    pub title: String,
    pub subtitle: String,
    /// What the card is about.
    pub blocks: Vec<Block>,
    /// The part that changes as buttons are pressed.
    pub prompt: Vec<Block>,
    pub actions: Vec<Vec<Action>>,
    pub footer: String,
    pub session: Option<String>,
    pub request: Option<String>,
    /// Set when the card answers one person on one channel; otherwise every channel gets it.
    pub to: Option<Recipient>,
    pub silent: bool,
    /// Its buttons no longer act.
    pub closed: bool,
    /// No longer true, so a copy that has not gone out yet stays unsent.
    pub obsolete: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CardKind {
    Permission,
    Question,
    Plan,
    Stop,
    Failure,
    #[default]
    Notice,
}

impl CardKind {
    pub fn is_request(self) -> bool {
        matches!(self, Self::Permission | Self::Question | Self::Plan)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Recipient {
    pub channel: String,
    /// The message to quote.
    pub message: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Block {
    Text(String),
    Markdown(String),
    Code(String),
    Diff(String),
}

impl Block {
    pub fn text(&self) -> &str {
        let (Self::Text(text) | Self::Markdown(text) | Self::Code(text) | Self::Diff(text)) = self;
        text
    }

    pub fn with_text(&self, text: String) -> Self {
        match self {
            Self::Text(_) => Self::Text(text),
            Self::Markdown(_) => Self::Markdown(text),
            Self::Code(_) => Self::Code(text),
            Self::Diff(_) => Self::Diff(text),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Action {
    pub label: String,
    pub verb: Verb,
}

impl Action {
    pub fn new(label: impl Into<String>, verb: Verb) -> Self {
        Self { label: label.into(), verb }
    }
}

/// What a button does. Channels only ever see a random token that stands for it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verb {
    Decide(Decision),
    Show(Stage),
    /// Each names its question, so that a late tap cannot answer the next one.
    Pick {
        question: usize,
        option: usize,
    },
    Next {
        question: usize,
    },
    Back {
        question: usize,
    },
    /// Runs a chat command, whose answer replaces the card.
    Command(String),
    /// Send a waiting message on, to the session picked.
    Route {
        message: Box<Message>,
        session: String,
    },
    /// Close the card and do nothing.
    Dismiss,
}

impl Card {
    /// A line for the owner that asks nothing.
    pub fn notice(text: impl Into<String>) -> Self {
        Self { blocks: vec![Block::Text(text.into())], ..Self::default() }
    }

    /// Lower goes out first: approvals, then answers to the owner, then news.
    pub fn priority(&self) -> u8 {
        match self {
            _ if self.kind.is_request() && !self.closed => 0,
            Self { to: Some(_), .. } | Self { request: Some(_), .. } => 1,
            _ => 2,
        }
    }

    pub fn close(&mut self, footer: String) {
        self.closed = true;
        self.actions.clear();
        self.prompt.clear();
        self.footer = footer;
    }
}
