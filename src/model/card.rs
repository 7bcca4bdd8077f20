use super::{Decision, Message, Question, Stage};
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
    /// Stands in for the prompt and the buttons, on channels that have forms.
    pub form: Option<Form>,
    pub footer: String,
    /// Its session waits for a prompt, and can be given one from here.
    pub takes_replies: bool,
    pub session: Option<String>,
    pub request: Option<String>,
    /// Set when the card answers one person on one channel; otherwise every channel gets it.
    pub to: Option<Recipient>,
    /// An Ogg/Opus file. The card is sent as that voice note and nothing else.
    pub voice: Option<std::path::PathBuf>,
    /// A saved file that goes with it, and the name to show.
    pub file: Option<(std::path::PathBuf, String)>,
    /// It adds to that card, and is pointless once that one is obsolete.
    pub follows: Option<CardId>,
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

/// The questions that are still open, all at once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Form {
    pub questions: Vec<Question>,
    pub submit: Action,
}

/// What was entered beside a button.
#[derive(Clone, Debug, Default)]
pub struct Filled {
    /// Why, for a button that denies.
    pub reason: String,
    /// For each of a form's questions, the options chosen and any words.
    pub answers: Vec<(Vec<usize>, String)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Recipient {
    pub channel: String,
    /// The message to quote.
    pub message: Option<String>,
    #[serde(default)]
    pub thread: Option<String>,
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
    /// Sends a form that starts at this question.
    Submit {
        question: usize,
    },
    /// Shows other buttons, on a channel that has room for few.
    Turn(u32),
    /// Sends this text to the card's session.
    Say(String),
    /// Acts on a message that was held for confirmation.
    Take(Box<Message>),
    /// Runs a chat command, whose answer replaces the card.
    Command(String),
    /// The same, for a command that a second tap must not repeat.
    Once(String),
    /// Send a waiting message on, to the session picked.
    Route {
        message: Box<Message>,
        session: String,
    },
    /// Close the card and do nothing.
    Dismiss,
}

impl Verb {
    pub fn allows(&self) -> bool {
        matches!(self, Self::Decide(decision) if decision.allows())
    }

    pub fn denies(&self) -> bool {
        matches!(self, Self::Decide(Decision::Deny { .. }))
    }

    /// The one button beside which a field for a reason belongs.
    pub fn takes_reason(&self) -> bool {
        matches!(self, Self::Decide(Decision::Deny { stop: false, .. }))
    }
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
        self.form = None;
        self.footer = footer;
    }
}
