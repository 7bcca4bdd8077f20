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
        }
    }
}

impl Ask {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Permission { .. } => "permission",
            Self::Questions(_) => "question",
            Self::Plan(_) => "plan",
            Self::Confirm(_) => "confirm",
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    pub text: String,
    pub header: String,
    pub options: Vec<Choice>,
    pub multiple: bool,
}

impl Question {
    pub fn numbered_options(&self) -> String {
        let describe = |(index, choice): (usize, &Choice)| match choice.description.as_str() {
            "" => format!("{}. {}", index + 1, choice.label),
            description => format!("{}. {}: {description}", index + 1, choice.label),
        };
        self.options.iter().enumerate().map(describe).collect::<Vec<_>>().join("\n")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// Options ticked on the current question.
    pub ticked: Vec<usize>,
    pub stage: Stage,
    /// An answer that has won and is on its way to the dialog as a key press.
    pub pressing: Option<Settlement>,
    /// Stored before the key, so that it is never sent twice.
    pub key_sent: bool,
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

    /// The word for it in events and the audit trail.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Allow | Self::Remember { .. } | Self::AcceptEdits | Self::Desk { ran: true } => "allow",
            Self::Deny { .. } => "deny",
            Self::Answers(_) => "answer",
            Self::Desk { ran: false } => "desk",
            Self::Gone => "gone",
            Self::Expired => "expired",
        }
    }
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
