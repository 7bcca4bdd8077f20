//! What an agent is doing, as far as one piece of evidence tells.

use crate::{model::Time, terminal::Screen};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Activity {
    Idle,
    Busy,
    /// It waits for a person.
    Blocked,
    /// It shows a menu that a person opened.
    InMenu,
}

/// An agent's own account of itself.
#[derive(Clone, Debug)]
pub struct Status {
    pub activity: Activity,
    pub since: Time,
}

/// For a screen that shows no input box: whether it offers choices, or names the keys that answer it.
pub(super) fn asks_something(screen: &Screen) -> bool {
    const SIGNS: &[&str] = &["esc to cancel", "esc to close", "esc back", "enter to ", "❯ 1.", "› 1.", "● 1."];
    screen.bottom(12).any(|line| SIGNS.iter().any(|sign| line.to_lowercase().contains(sign)))
}
