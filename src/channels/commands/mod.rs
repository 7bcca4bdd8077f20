//! Chat commands, written once for every channel that has text.

mod grants;

use crate::{
    bridge::{Bridge, Work},
    config::{Config, Span, say},
    model::{Action, Card, Message, Verb},
};
use anyhow::{Context, Result, bail};
use std::sync::Arc;

/// In the order of the menu. Each has a `command_NAME` template.
const MENU: &[&str] = &["grants", "mute", "unmute", "help"];
/// Run by buttons, or by Telegram itself.
const UNLISTED: &[&str] = &["start", "revoke"];

pub struct Command {
    name: String,
    rest: String,
}

/// A command's last step, which runs in the transaction that takes it out of the inbox. It gives the answer.
type Act = Box<dyn Fn(&Work) -> Result<Option<Card>> + Send>;

fn act(step: impl Fn(&Work) -> Result<Card> + Send + 'static) -> Result<Act> {
    Ok(Box::new(move |work| step(work).map(Some)))
}

fn answer(card: Card) -> Result<Act> {
    act(move |_| Ok(card.clone()))
}

fn button(label: impl Into<String>, command: String) -> Action {
    Action::new(label, Verb::Command(command))
}

/// `/word` alone is a command, even a mistyped one. With more words it is one only if we know it: "/tmp is full"
/// is meant for the agent.
pub fn parse(message: &Message) -> Option<Command> {
    let (word, rest) = split_word(message.text.trim().strip_prefix('/')?);
    let name = word.split('@').next().unwrap_or_default().to_lowercase();
    let is_known = MENU.iter().chain(UNLISTED).any(|known| *known == name);
    let is_word = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
    (is_known || (is_word && rest.is_empty())).then(|| Command { name, rest: rest.into() })
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

/// Each command's name, with a line on what it does.
pub fn menu(config: &Config) -> Vec<(&'static str, String)> {
    MENU.iter().map(|name| (*name, say!(config, &format!("command_{name}")))).collect()
}

impl Command {
    /// Does whatever takes time, and returns what is left.
    pub async fn prepare(self, bridge: &Arc<Bridge>) -> Result<Act> {
        let config = bridge.config();
        let Self { name, rest } = self;
        match name.as_str() {
            "help" | "start" => {
                let lines: Vec<String> = menu(&config).iter().map(|(name, what)| format!("/{name} {what}")).collect();
                answer(Card::notice(format!("{}\n\n{}", say!(config, "help"), lines.join("\n"))))
            }
            "grants" => act(grants::list),
            "revoke" => act(move |work| work.revoke(&rest).and_then(|()| grants::list(work))),
            "mute" if rest != "off" => {
                let span = Span::parse(if rest.is_empty() { "1h" } else { &rest })
                    .with_context(|| say!(config, "usage_mute"))?;
                act(move |work| {
                    let actions = vec![vec![
                        button("8h", "/mute 8h".into()),
                        button(say!(work.config, "button_unmute"), "/unmute".into()),
                    ]];
                    Ok(Card { actions, ..Card::notice(work.mute(Some(span.0))?) })
                })
            }
            "mute" | "unmute" => act(|work| work.mute(None).map(Card::notice)),
            _ => bail!(say!(config, "unknown_command", name = name)),
        }
    }
}
