use super::{ButtonRole, Decision, Message, Question, RemoteButton, Stage};
use serde::{Deserialize, Serialize};

pub type CardId = i64;

/// The channel of whatever is done on the page. An answer's thread there is a session's id, or [`INBOX`].
pub const PAGE_CHANNEL: &str = "web";
pub const INBOX: &str = "inbox";
pub const PUSH_CHANNEL: &str = "push";

/// What to show, free of any channel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Card {
    pub kind: CardKind,
    pub title: String,
    pub subtitle: String,
    /// What the card is about.
    pub blocks: Vec<Block>,
    /// What led to it, in a few lines. It is left out where there is little room, and can be added by an edit.
    pub context: Vec<Block>,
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
    /// The file is a picture to look at, which a chat may shrink.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub as_photo: bool,
    /// It adds to that card, and is pointless once that one is obsolete.
    pub follows: Option<CardId>,
    pub silent: bool,
    /// Its buttons no longer act.
    pub closed: bool,
    /// No longer true, so a copy that has not gone out yet stays unsent.
    pub obsolete: bool,
    /// On a member of a fleet: the hub may show it on its page, and is not to send it to a chat yet.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub held: bool,
    /// It carries a warning, so Allow must not be the easy thing to press.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub risky: bool,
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
    /// The buttons that stand beside the form.
    #[serde(default)]
    pub others: Vec<Action>,
}

/// What was entered beside a button.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
    /// Plain text in which these words stand out.
    Found {
        text: String,
        words: Vec<String>,
    },
    /// The start of a block that is too long to keep in the database. It is already safe to show.
    Long {
        start: Box<Block>,
        whole: WholeText,
    },
}

/// A long text, kept in a file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WholeText {
    pub file: std::path::PathBuf,
    /// How many characters follow its start.
    pub missing: usize,
}

impl Block {
    pub fn text(&self) -> &str {
        match self {
            Self::Text(text)
            | Self::Markdown(text)
            | Self::Code(text)
            | Self::Diff(text)
            | Self::Found { text, .. } => text,
            Self::Long { start, .. } => start.text(),
        }
    }

    /// A block of the same kind. That of a long one is not long.
    pub fn with_text(&self, text: String) -> Self {
        match self {
            Self::Text(_) => Self::Text(text),
            Self::Markdown(_) => Self::Markdown(text),
            Self::Code(_) => Self::Code(text),
            Self::Diff(_) => Self::Diff(text),
            Self::Found { words, .. } => Self::Found { text, words: words.clone() },
            Self::Long { start, .. } => start.with_text(text),
        }
    }

    /// This block as the start of that text, if there is one.
    pub fn starting(self, whole: Option<WholeText>) -> Self {
        match whole {
            Some(whole) => Self::Long { start: Box::new(self), whole },
            None => self,
        }
    }

    pub fn whole(&self) -> Option<&WholeText> {
        if let Self::Long { whole, .. } = self { Some(whole) } else { None }
    }

    pub fn is_markdown(&self) -> bool {
        matches!(self.with_text(String::new()), Self::Markdown(_))
    }

    /// The name under which its whole text is attached.
    pub fn file_name(&self) -> &'static str {
        match self {
            Self::Text(_) | Self::Code(_) | Self::Found { .. } => "full.txt",
            Self::Markdown(_) => "full.md",
            Self::Diff(_) => "full.diff",
            Self::Long { start, .. } => start.file_name(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Action {
    pub label: String,
    pub verb: Effect,
}

impl Action {
    pub fn new(label: impl Into<String>, verb: Effect) -> Self {
        Self { label: label.into(), verb }
    }
}

/// What a button does. Channels only ever see a random token that stands for it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Effect {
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
    /// Has a form appear in the terminal, to be answered with the keypad.
    UseKeypad,
    /// Close the card and do nothing.
    Dismiss,
    Remote(RemoteButton),
}

impl Effect {
    pub fn allows(&self) -> bool {
        self.role() == ButtonRole::Allow
    }

    pub fn denies(&self) -> bool {
        matches!(self.role(), ButtonRole::Deny | ButtonRole::DenyAndStop)
    }

    /// The one button beside which a field for a reason belongs.
    pub fn takes_reason(&self) -> bool {
        self.role() == ButtonRole::Deny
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
