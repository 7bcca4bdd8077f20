use super::{Decision, Effect, Manner, Time};
use serde::{Deserialize, Serialize};

/// Another machine of the fleet: on the hub a member, and on a member the hub.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Machine {
    /// Both ends know their link by it. A machine that joins again gets another.
    pub id: String,
    pub name: String,
    /// In hex. A member keeps its own in its config instead.
    pub key: String,
    pub version: Option<String>,
    pub heard_at: Option<Time>,
    /// How many milliseconds its clock is ahead of ours.
    pub clock_ahead: i64,
    /// The owner knows that it is offline.
    pub told: bool,
}

impl Machine {
    /// By our clock, a past time that was read off its clock.
    pub fn our_time(&self, theirs: Time) -> Time {
        self.our_coming_time(theirs).min(super::now())
    }

    /// The same, for a time that may be still to come.
    pub fn our_coming_time(&self, theirs: Time) -> Time {
        theirs.checked_sub_signed(chrono::TimeDelta::milliseconds(self.clock_ahead)).unwrap_or(theirs)
    }
}

/// On the hub, every id of a member's ends in `@MACHINE`. Gives the parts before and after.
pub fn split_machine(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once('@')
}

/// A session's name with its machine's, if `id` is a member's. What is past may have had a namesake on any machine.
pub fn name_with_machine(name: &str, id: &str) -> String {
    match split_machine(id).filter(|_| !is_remote(name)) {
        Some((_, machine)) => format!("{name}@{machine}"),
        None => name.into(),
    }
}

pub fn is_remote(id: &str) -> bool {
    split_machine(id).is_some()
}

/// A button on a member's card. The hub knows only enough to draw it, and sends its token back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RemoteButton {
    pub token: String,
    pub role: ButtonRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ButtonRole {
    Allow,
    Deny,
    DenyAndStop,
    Submit,
    /// A part of an answer, such as an option.
    Pick,
    /// It only changes what the card shows.
    Show,
    /// It closes the card, and does nothing else.
    Dismiss,
    #[serde(other)]
    Other,
}

impl Effect {
    pub fn role(&self) -> ButtonRole {
        match self {
            Self::Remote(button) => button.role,
            Self::Decide(Decision::Deny { stop: false, .. }) => ButtonRole::Deny,
            Self::Decide(Decision::Deny { stop: true, .. }) => ButtonRole::DenyAndStop,
            Self::Decide(decision) if decision.allows() => ButtonRole::Allow,
            Self::Submit { .. } => ButtonRole::Submit,
            Self::Decide(_) | Self::Pick { .. } | Self::Next { .. } | Self::Back { .. } => ButtonRole::Pick,
            Self::Show(_) => ButtonRole::Show,
            Self::Dismiss => ButtonRole::Dismiss,
            _ => ButtonRole::Other,
        }
    }

    /// It acts on its own request or card alone, so it means the same however late it arrives.
    pub fn can_wait(&self) -> bool {
        self.role() != ButtonRole::Other
    }
}

/// The session that the hub has chosen for a message.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Destination {
    pub session: String,
    /// None lets the message answer the session's open request, if it fits.
    pub manner: Option<Manner>,
    /// The requests that the owner can have seen before writing it. It answers no other.
    #[serde(default)]
    pub seen: Vec<String>,
}
