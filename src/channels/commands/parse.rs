//! Telling a command from a message for the agent.

use super::{Command, menu, split_word};
use crate::model::Message;

/// Run by buttons, or by Telegram itself.
const UNLISTED: &[&str] = &[
    "start",
    "revoke",
    "session",
    "use",
    "again",
    "key",
    "tell",
    "unqueue",
    "revive",
    "kill_now",
    "withdraw",
    "send_now",
    "schedules",
    "continue_at",
    "ls_page",
    "fetch",
];
/// Their words are a prompt, which keeps its formatting and can have files with it.
const PROMPTING: &[&str] = &["queue", "tell", "new", "resume", "task", "fork", "later"];
/// The agents' own commands that take a sentence, and those that take one word. Any other `/word` with more words after
/// it is itself a sentence.
const TAKES_WORDS: &[&str] = &["compact", "compress"];
const TAKES_A_WORD: &[&str] = &["review", "init", "clear", "plan", "memory", "mcp", "add-dir", "export"];

/// `/word` alone is a command, even a mistyped one. With more words it is one only if we know it: "/tmp is full"
/// is meant for the agent.
pub fn parse(message: &Message) -> Option<Command> {
    // A command that is set as code is shown, not given.
    let is_text = message.forwarded.is_some() || message.spoken || message.held || message.bound_for.is_some();
    if is_text || message.text.starts_with('`') {
        return None;
    }
    let (word, rest) = split_word(message.unformatted().trim().strip_prefix('/')?);
    let name = word.to_lowercase();
    let is_prompting = PROMPTING.contains(&name.as_str()) && !rest.is_empty();
    let formatted = message.text.trim().strip_prefix('/').map(split_word).filter(|(same, _)| *same == word);
    let rest = formatted.filter(|_| is_prompting).map_or(rest, |(_, rest)| rest);
    let is_known = menu::names().chain([UNLISTED, TAKES_WORDS].concat()).any(|known| known == name)
        || (TAKES_A_WORD.contains(&name.as_str()) && !rest.contains(char::is_whitespace));
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-:".contains(c));
    let is_command = (is_known || (is_word && rest.is_empty())) && (is_prompting || !message.has_files());
    is_command.then(|| Command { name, rest: rest.into(), is_confirmed: message.confirmed, message: message.clone() })
}

/// The name of the command that a message gives, if it gives one.
pub fn name_of(message: &Message) -> Option<String> {
    parse(message).map(|command| command.name)
}
