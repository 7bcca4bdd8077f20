use super::{CardId, Process, Subagent, Time, ToolCall};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// Something that waits for an answer. Open, then settled once.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub id: String,
    /// None for `hailer ask`.
    pub session: Option<String>,
    pub subagent: Option<Subagent>,
    pub cwd: PathBuf,
    pub call: ToolCall,
    pub ask: Ask,
    pub opened_at: Time,
    /// The process that will carry the answer back.
    pub waiter: Option<Process>,
    /// No hook waits any more: only the terminal's dialog can take an answer.
    pub let_go: bool,
    /// Its dialog has been seen on the screen, so a screen without it means that the desk answered.
    pub dialog_seen: bool,
    pub card: CardId,
    pub offers: Vec<Offer>,
    pub draft: Draft,
    pub settled: Option<Settlement>,
    /// Its dialog as last seen, when only the keypad can answer it.
    #[serde(default)]
    pub screen: Option<Snapshot>,
    /// It was put to hailer directly, so no dialog at the desk stands for it.
    #[serde(default)]
    pub direct: bool,
}

/// A session's terminal, safe to show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[schemars(rename = "Screen")]
pub struct Snapshot {
    pub text: String,
    /// Changes with anything on the screen, a moved highlight included.
    pub digest: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ask {
    /// `suggested` holds the agent's own rules for "always", in its own notation.
    Permission {
        suggested: Vec<AgentRule>,
    },
    Questions(Vec<Question>),
    Plan(String),
    Confirm(String),
    /// The agent is blocked on something that no hook has described.
    Dialog,
}

impl Request {
    pub fn new(id: String, call: ToolCall, ask: Ask, waiter: Option<Process>) -> Self {
        Self {
            id,
            session: None,
            subagent: None,
            cwd: PathBuf::new(),
            call,
            ask,
            opened_at: super::now(),
            waiter,
            let_go: false,
            dialog_seen: false,
            card: 0,
            offers: Vec::new(),
            draft: Draft::default(),
            settled: None,
            screen: None,
            direct: false,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum AskKind {
    #[default]
    Permission,
    Question,
    Plan,
    Confirm,
    Dialog,
}

impl Ask {
    pub fn kind(&self) -> AskKind {
        match self {
            Self::Permission { .. } => AskKind::Permission,
            Self::Questions(_) => AskKind::Question,
            Self::Plan(_) => AskKind::Plan,
            Self::Confirm(_) => AskKind::Confirm,
            Self::Dialog => AskKind::Dialog,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AgentRule {
    pub tool: String,
    pub content: Option<String>,
}

impl std::fmt::Display for AgentRule {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.content {
            Some(content) => write!(f, "{}({content})", self.tool),
            None => f.write_str(&self.tool),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Question {
    pub text: String,
    pub header: String,
    pub options: Vec<Choice>,
    pub multiple: bool,
    /// Set when it stands for a form's field, which takes only some answers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<serde_json::Map<String, serde_json::Value>>")]
    pub field: Option<super::Field>,
}

impl Question {
    /// Whether a number picks an option. In a field for words or numbers, it is the answer.
    pub fn is_numbered(&self) -> bool {
        self.field.as_ref().is_none_or(|field| matches!(field.takes, super::Takes::OneOf(_)))
    }

    pub fn numbered_options(&self) -> String {
        if !self.is_numbered() {
            return String::new();
        }
        let describe = |(index, choice): (usize, &Choice)| match choice.description.as_str() {
            "" => format!("{}. {}", index + 1, choice.label),
            description => format!("{}. {}: {description}", index + 1, choice.label),
        };
        self.options.iter().enumerate().map(describe).collect::<Vec<_>>().join("\n")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Choice {
    pub label: String,
    pub description: String,
}

/// An answer under way. It is stored with the request, so it survives a restart.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Draft {
    /// One for each question already answered.
    pub answers: Vec<String>,
    /// When the current question took the place of another. Words from before then are not about it.
    pub turned_at: Option<Time>,
    /// Options ticked on the current question.
    pub ticked: Vec<usize>,
    pub stage: Stage,
    /// An answer that has won and is on its way to the dialog as a key press.
    pub pressing: Option<Settlement>,
    /// Stored before the key, so that it is never sent twice.
    pub key_sent: bool,
    /// What the owner was told when the last key could not be pressed, or changed nothing.
    pub key_trouble: Option<String>,
    /// Who last used the keypad on its dialog, and when.
    pub keypad: Option<(Actor, Time)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    #[default]
    Main,
    /// Showing the exact rule, before it is granted.
    Remember { always: bool },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settlement {
    pub decision: Decision,
    pub by: Actor,
    pub at: Time,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Decision {
    Allow,
    Remember {
        offer: Offer,
        always: bool,
    },
    /// Approve a plan, and let the edits that follow through.
    AcceptEdits,
    Deny {
        reason: Option<String>,
        stop: bool,
    },
    Answers(Vec<String>),
    /// Answered in the terminal; `ran` once the tool is known to have run.
    Desk {
        ran: bool,
    },
    /// Whoever asked has gone.
    Gone,
    /// hailer stopped waiting without deciding.
    Expired,
}

impl Decision {
    pub fn deny(reason: Option<String>) -> Self {
        Self::Deny { reason: reason.filter(|reason| !reason.trim().is_empty()), stop: false }
    }

    pub fn allows(&self) -> bool {
        matches!(self, Self::Allow | Self::Remember { .. } | Self::AcceptEdits)
    }

    pub fn outcome(&self) -> Outcome {
        match self {
            Self::Allow | Self::Remember { .. } | Self::AcceptEdits | Self::Desk { ran: true } => Outcome::Allow,
            Self::Deny { .. } => Outcome::Deny,
            Self::Answers(_) => Outcome::Answer,
            Self::Desk { ran: false } => Outcome::Desk,
            Self::Gone => Outcome::Gone,
            Self::Expired => Outcome::Expired,
        }
    }
}

/// A decision in one word, for events and the audit trail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Allow,
    Deny,
    Answer,
    Desk,
    #[default]
    Gone,
    Expired,
}

/// Who acted, and through what.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Actor {
    pub channel: String,
    pub name: String,
}

impl Actor {
    pub fn new(channel: &str, name: impl Into<String>) -> Self {
        Self { channel: channel.into(), name: name.into() }
    }

    pub fn desk() -> Self {
        Self::new("desk", "desk")
    }

    pub fn hailer() -> Self {
        Self::new("hailer", "hailer")
    }
}

/// A way to remember an answer, offered on the card.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Offer {
    /// The agent's own suggestion, which the agent keeps.
    Agent(Vec<AgentRule>),
    /// Grants that hailer keeps.
    Held(Vec<super::Scope>),
}

impl Offer {
    pub fn lines(&self) -> Vec<String> {
        match self {
            Self::Agent(rules) => rules.iter().map(ToString::to_string).collect(),
            Self::Held(scopes) => scopes.iter().map(ToString::to_string).collect(),
        }
    }
}
