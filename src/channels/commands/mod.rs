//! Chat commands, written once for every channel that has text.

mod extras;
mod grants;
mod launch;
mod look;
mod sessions;
mod steer;
mod target;

use crate::{
    bridge::{Bridge, Work},
    config::{Config, Span, say},
    model::{Action, Card, Message, Verb},
};
use anyhow::{Context, Result, bail, ensure};
use std::sync::Arc;
use target::{Found, Words};

/// In the order of the menu. Each has a `command_NAME` template.
const MENU: &[&str] = &[
    "sessions", "pending", "screen", "last", "diff", "get", "stop", "queue", "cmd", "new", "resume", "kill", "rename",
    "task", "search", "usage", "summary", "related", "route", "grants", "mute", "unmute", "help",
];
/// Run by buttons, or by Telegram itself.
const UNLISTED: &[&str] =
    &["start", "revoke", "session", "use", "again", "key", "tell", "unqueue", "revive", "kill_now"];
/// These act outside the database, so a restart must not run them again.
const AT_MOST_ONCE: &[&str] = &["key", "stop", "task", "new", "resume", "revive", "kill_now"];

const SLOW: &[&str] = &["diff", "search", "usage", "summary", "related", "route"];

pub struct Command {
    name: String,
    rest: String,
    message: Message,
}

/// A command's last step, which runs in the transaction that takes it out of the inbox. It gives the answer.
type Act = Box<dyn Fn(&Work) -> Result<Option<Card>> + Send>;

fn act(step: impl Fn(&Work) -> Result<Card> + Send + 'static) -> Result<Act> {
    Ok(Box::new(move |work| step(work).map(Some)))
}

/// For a step that posts its own answer.
fn act_quietly<T>(step: impl Fn(&Work) -> Result<T> + Send + 'static) -> Result<Act> {
    Ok(Box::new(move |work| step(work).map(|_| None)))
}

fn answer(card: Card) -> Result<Act> {
    act(move |_| Ok(card.clone()))
}

/// Its answer takes the card's place.
fn button(label: impl Into<String>, command: String) -> Action {
    Action::new(label, Verb::Command(command))
}

/// A card of choices, only one of which can be taken.
fn choice(config: &Config, question: String, options: impl IntoIterator<Item = (String, String)>) -> Card {
    let options = options.into_iter().take(BUTTONS).map(|(label, command)| Action::new(label, Verb::Once(command)));
    let cancel = Action::new(say!(config, "button_cancel"), Verb::Dismiss);
    Card { actions: in_pairs(options.chain([cancel])), ..Card::notice(question) }
}

const BUTTONS: usize = 24;

fn in_pairs(actions: impl IntoIterator<Item = Action>) -> Vec<Vec<Action>> {
    Vec::from_iter(actions).chunks(2).map(Into::into).collect()
}

/// `/word` alone is a command, even a mistyped one. With more words it is one only if we know it: "/tmp is full"
/// is meant for the agent.
pub fn parse(message: &Message) -> Option<Command> {
    let (word, rest) = split_word(message.text.trim().strip_prefix('/')?);
    let name = word.split('@').next().unwrap_or_default().to_lowercase();
    let is_known = MENU.iter().chain(UNLISTED).any(|known| *known == name);
    let is_word = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
    (is_known || (is_word && rest.is_empty())).then(|| Command { name, rest: rest.into(), message: message.clone() })
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

/// Each command's name, with a line on what it does.
pub fn menu(config: &Config) -> Vec<(&'static str, String)> {
    MENU.iter().map(|name| (*name, say!(config, &format!("command_{name}")))).collect()
}

impl Command {
    pub fn is_slow(&self) -> bool {
        SLOW.contains(&self.name.as_str())
    }

    /// Does whatever takes time, and returns what is left. `row` is its place in the inbox.
    pub async fn prepare(mut self, bridge: &Arc<Bridge>, row: i64) -> Result<Act> {
        let config = bridge.config();
        bridge.reap()?;
        if AT_MOST_ONCE.contains(&self.name.as_str()) {
            ensure!(
                bridge.store.write(|db| db.first_sight(&format!("inbox:{row}")))?,
                say!(config, "command_cut_off", name = self.name)
            );
        }
        let rest = self.rest.clone();
        let words = match self.name.as_str() {
            "help" | "start" => {
                let lines: Vec<String> = menu(&config).iter().map(|(name, what)| format!("/{name} {what}")).collect();
                return answer(Card::notice(format!("{}\n\n{}", say!(config, "help"), lines.join("\n"))));
            }
            "sessions" => return answer(sessions::list(bridge)?),
            "pending" => return act(sessions::pending),
            "again" => return act_quietly(move |work| sessions::show_again(work, &self)),
            "new" => return launch::new(bridge, self).await,
            "resume" => return launch::resume(bridge, self).await,
            "revive" => return launch::revive(bridge, &rest).await,
            "task" => return answer(extras::task(bridge, &self).await?),
            "search" => return answer(extras::search(bridge, &rest).await?),
            "usage" => return answer(extras::usage(bridge, &rest).await?),
            "route" => return answer(extras::route(bridge, &self).await?),
            "grants" => return act(grants::list),
            "revoke" => return act(move |work| work.revoke(&rest).and_then(|()| grants::list(work))),
            "mute" | "unmute" => {
                return mute(&config, Some(rest.as_str()).filter(|rest| self.name == "mute" && *rest != "off"));
            }
            "summary" | "related" | "session" | "use" | "screen" | "last" | "diff" | "stop" | "kill" | "unqueue" => {
                Words::None
            }
            "tell" | "get" | "cmd" | "rename" | "key" | "kill_now" => Words::Required,
            "queue" => Words::Optional,
            name => bail!(say!(config, "unknown_command", name = name)),
        };
        match bridge.look(|work| self.find_session(work, words))? {
            Found::Session(session) => self.on_session(bridge, *session).await,
            Found::Choice(card) => answer(*card),
        }
    }

    async fn on_session(self, bridge: &Arc<Bridge>, session: crate::model::Session) -> Result<Act> {
        match self.name.as_str() {
            "session" => act(move |work| sessions::one(work, &session)),
            "use" => act(move |work| sessions::toggle_default(work, &session)),
            "rename" => act(move |work| sessions::one(work, &work.rename(&session.id, &self.rest)?)),
            "screen" => answer(steer::screen(&bridge.config(), &session, &bridge.screen(&session).await?)),
            "key" => answer(steer::key(bridge, &session, &self).await?),
            "stop" => answer(steer::stop(bridge, &session, &self).await?),
            "summary" => answer(extras::summary(bridge, &session).await?),
            "related" => answer(extras::related(bridge, &session).await?),
            "last" => answer(look::last(bridge, &session).await?),
            "diff" => answer(look::diff(bridge, &session).await?),
            "get" => answer(look::file(bridge, &session, &self.rest)?),
            "kill" => answer(launch::confirm_kill(&bridge.config(), &session)),
            "kill_now" => answer(launch::kill(bridge, &session, &self.rest).await?),
            "unqueue" => act(move |work| work.clear_queue(&session).and_then(|()| steer::queue(work, &session))),
            "queue" if self.rest.is_empty() => act(move |work| steer::queue(work, &session)),
            _ => act_quietly(move |work| steer::send(work, &session, &self)),
        }
    }

    /// The message, with only the command's words as its text.
    fn words(&self) -> Message {
        Message { text: self.rest.clone(), pressed_on: None, ..self.message.clone() }
    }
}

fn mute(config: &Config, span: Option<&str>) -> Result<Act> {
    let Some(span) = span else { return act(|work| work.mute(None).map(Card::notice)) };
    let span = Span::parse(if span.is_empty() { "1h" } else { span }).with_context(|| say!(config, "usage_mute"))?;
    let actions = vec![vec![button("8h", "/mute 8h".into()), button(say!(config, "button_unmute"), "/unmute".into())]];
    act(move |work| Ok(Card { actions: actions.clone(), ..Card::notice(work.mute(Some(span.0))?) }))
}
