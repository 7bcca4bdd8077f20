//! Chat commands, written once for every channel that has text.

use crate::{
    bridge::Bridge,
    config::{Config, say},
    model::{Card, Message},
};
use anyhow::{Result, bail};
use std::sync::Arc;

/// In the order of the menu. Each has a `command_NAME` template.
const NAMES: &[&str] = &["help"];

pub struct Command {
    name: String,
}

/// `/word` alone is a command, even a mistyped one. With more words it is one only if we know it: "/tmp is full"
/// is meant for the agent.
pub fn parse(message: &Message) -> Option<Command> {
    let line = message.text.trim().strip_prefix('/')?;
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let name = word.split('@').next().unwrap_or_default().to_lowercase();
    let is_known = NAMES.contains(&name.as_str()) || name == "start";
    let is_word = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
    (is_known || (is_word && rest.is_empty())).then_some(Command { name })
}

/// Each command's name, with a line on what it does.
pub fn menu(config: &Config) -> Vec<(&'static str, String)> {
    NAMES.iter().map(|name| (*name, say!(config, &format!("command_{name}")))).collect()
}

impl Command {
    pub async fn run(&self, bridge: &Arc<Bridge>) -> Result<Card> {
        let config = bridge.config();
        match self.name.as_str() {
            "help" | "start" => {
                let lines: Vec<String> = menu(&config).iter().map(|(name, what)| format!("/{name} {what}")).collect();
                Ok(Card::notice(format!("{}\n\n{}", say!(config, "help"), lines.join("\n"))))
            }
            name => bail!(say!(config, "unknown_command", name = name)),
        }
    }
}
