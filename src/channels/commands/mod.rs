//! Chat commands, written once for every channel that has text.

mod assistant;
mod files;
mod grants;
mod history;
mod launch;
mod listings;
mod look;
mod menu;
mod parse;
mod schedules;
mod service;
mod settings;
mod steer;
mod target;

pub use menu::menu;
pub use parse::{name_of, parse};

use crate::{
    bridge::{Bridge, Work, alerts, sessions},
    config::{Config, say},
    model::{Action, Block, Card, Effect, Message, Refusal, Setting, now},
    schedule::when,
    verbs,
    verbs::Verb,
};
use anyhow::{Result, ensure};
use std::sync::Arc;
use target::{Found, Words};

/// These act outside the database, so a restart must not run them again.
const AT_MOST_ONCE: &[&str] = &[
    "key",
    "stop",
    "task",
    "new",
    "resume",
    "revive",
    "kill_now",
    "fork",
    "later",
    "continue_at",
    "schedule",
    "run",
    "btw",
];

const SLOW: &[&str] = &[
    "diff", "get", "search", "usage", "summary", "related", "route", "fetch", "ls", "ls_page", "catchup", "btw", "run",
];

#[derive(Clone)]
pub struct Command {
    name: String,
    rest: String,
    message: Message,
    is_confirmed: bool,
}

/// A command's last step, which runs in the transaction that takes it out of the inbox. It gives the answer.
type Act = Box<dyn Fn(&Work) -> Result<Option<Card>> + Send>;

/// For a step that posts its own answer.
fn act_quietly<T>(step: impl Fn(&Work) -> Result<T> + Send + 'static) -> Result<Act> {
    Ok(Box::new(move |work| step(work).map(|_| None)))
}

fn answer(card: Card) -> Result<Act> {
    Ok(Box::new(move |_| Ok(Some(card.clone()))))
}

fn no_answer() -> Act {
    Box::new(|_| Ok(None))
}

/// Its answer takes the card's place.
fn button(label: impl Into<String>, command: String) -> Action {
    Action::new(label, Effect::Command(command))
}

/// A card of choices, only one of which can be taken.
fn choice(config: &Config, question: String, options: impl IntoIterator<Item = (String, String)>) -> Card {
    let once = |(label, command)| Action::new(label, Effect::Once(command));
    card_of_choices(config, question, options.into_iter().map(once))
}

fn card_of_choices(config: &Config, question: String, options: impl Iterator<Item = Action>) -> Card {
    let cancel = Action::new(say!(config, "button_cancel"), Effect::Dismiss);
    Card { actions: in_pairs(options.take(BUTTONS).chain([cancel])), ..Card::notice(question) }
}

const BUTTONS: usize = 24;

fn in_pairs(actions: impl IntoIterator<Item = Action>) -> Vec<Vec<Action>> {
    Vec::from_iter(actions).chunks(2).map(Into::into).collect()
}

/// Lines about sessions, with a button for each session, which is given by name and id.
fn listing(lines: Vec<String>, mut sessions: Vec<(String, String)>, when_empty: String) -> Card {
    let mut seen = std::collections::HashSet::new();
    sessions.retain(|(_, id)| seen.insert(id.clone()));
    let actions = in_pairs(sessions.into_iter().map(|(name, id)| button(name, format!("/session {id}"))));
    Card { actions, ..Card::notice(if lines.is_empty() { when_empty } else { lines.join("\n\n") }) }
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

impl Command {
    pub fn is_slow(&self, bridge: &Bridge) -> bool {
        SLOW.contains(&self.name.as_str()) || (bridge.config().is_hub() && self.only_asks(bridge))
    }

    /// It changes nothing, and on a hub it may have to wait for a member.
    fn only_asks(&self, bridge: &Bridge) -> bool {
        match self.name.as_str() {
            "sessions" | "session" | "pending" | "grants" | "screen" | "last" => true,
            "new" | "resume" => self.rest.is_empty(),
            "schedule" | "schedules" => matches!(&*split_word(&self.rest).0.to_lowercase(), "" | "list" | "show"),
            "queue" | "model" | "effort" | "mode" => {
                let mut own = self.clone();
                bridge.look(|work| own.find_session(work, Words::Optional)).is_ok() && own.rest.is_empty()
            }
            _ => false,
        }
    }

    /// For a slow command that does something: the name of those that it must not overtake.
    pub fn keeps_order_with(&self) -> Option<&'static str> {
        ["run", "btw"].into_iter().find(|name| *name == self.name)
    }

    /// One of hailer's own, with no words after it.
    pub fn is_bare(&self) -> bool {
        self.rest.is_empty() && menu::names().any(|name| name == self.name)
    }

    /// Does whatever takes time, and returns what is left. `row` is its place in the inbox.
    pub async fn prepare(mut self, bridge: &Arc<Bridge>, row: i64) -> Result<Act> {
        let config = bridge.config();
        sessions::reap(bridge)?;
        if AT_MOST_ONCE.contains(&self.name.as_str()) {
            ensure!(
                bridge.store.write(|db| db.first_sight(&format!("inbox:{row}")))?,
                say!(config, "command_cut_off", name = self.name)
            );
        }
        let rest = self.rest.clone();
        let words = match self.name.as_str() {
            "help" | "start" => return answer(menu::help(&config, &rest)),
            "catchup" => return self.answer_for_fleet(bridge, history::catch_up(bridge, &self).await?).await,
            "schedule" | "schedules" => {
                let card = self.confirming(&config, None, schedules::schedule(bridge, &self).await)?;
                return self.answer_for_fleet(bridge, card).await;
            }
            "later" if let Some((after, words)) = when::split(&rest, now()) => {
                return answer(schedules::later_by_time(bridge, &self, after, words).await?);
            }
            "sessions" => return self.answer_for_fleet(bridge, listings::list(bridge, &self).await?).await,
            "pending" => return self.answer_for_fleet(bridge, listings::pending(bridge, &self).await?).await,
            "again" => return act_quietly(move |work| listings::show_again(work, &self)),
            "new" => return answer(self.confirming(&config, None, launch::new(bridge, &self).await)?),
            "resume" => return answer(launch::resume(bridge, &self).await?),
            "revive" => return answer(launch::revive(bridge, &rest).await?),
            // The reply's own receipt says what became of it.
            "withdraw" => return self.run(bridge, verbs::Withdraw { id: rest }).await.map(|_| no_answer()),
            "send_now" => return self.run(bridge, verbs::SendNow { id: rest }).await.map(|_| no_answer()),
            "task" => return answer(self.confirming(&config, None, launch::task(bridge, &self).await)?),
            "search" => return self.answer_for_fleet(bridge, history::search(bridge, &self).await?).await,
            "usage" => return self.answer_for_fleet(bridge, history::usage(bridge, &self).await?).await,
            "audit" => return self.answer_for_fleet(bridge, history::audit(bridge, &self).await?).await,
            "route" => return answer(assistant::route(bridge, &self).await?),
            "grants" => return self.answer_for_fleet(bridge, grants::list(bridge, &self).await?).await,
            "revoke" => return answer(grants::revoke(bridge, &self).await?),
            "status" => return answer(service::status(bridge, &self).await?),
            "machines" => return answer(service::machines(bridge, &self).await?),
            "mute" | "unmute" => return answer(service::mute(bridge, &self).await?),
            "summary" | "related" | "session" | "use" | "screen" | "last" | "diff" | "stop" | "kill" | "unqueue" => {
                Words::None
            }
            "tell" | "get" | "cmd" | "rename" | "key" | "kill_now" => Words::Required,
            "later" | "continue_at" | "btw" | "run" | "fetch" | "ls_page" => Words::Required,
            "queue" | "model" | "effort" | "mode" | "fork" | "ls" => Words::Optional,
            _ => return answer(steer::offer_to_agent(&config, &self)),
        };
        match bridge.look(|work| self.find_session(work, words))? {
            Found::Session(session) => self.on_session(bridge, *session).await,
            Found::Choice(card) => answer(*card),
        }
    }

    async fn on_session(self, bridge: &Arc<Bridge>, session: crate::model::Session) -> Result<Act> {
        let id = session.id.clone();
        let card = match self.name.as_str() {
            "session" => listings::one(bridge, &self, session).await,
            "use" => listings::toggle_default(bridge, &self, session).await,
            "rename" => listings::rename(bridge, &self, session).await,
            "screen" => return steer::screen(bridge, &self, &session).await,
            "key" => return steer::key(bridge, &self, &session).await,
            "stop" => steer::stop(bridge, &self, &session).await,
            "summary" => assistant::summary(bridge, &self, &session).await,
            "related" => assistant::related(bridge, &self, &session).await,
            "last" => look::last(bridge, &self, &session).await,
            "diff" => look::diff(bridge, &self, &session).await,
            "get" => look::file(bridge, &self, &session).await,
            "fetch" => {
                // The listing stays, for the next tap.
                let card = look::file(bridge, &self, &session).await?;
                return act_quietly(move |work| alerts::post(work, self.message.answer(card.clone())));
            }
            "ls" | "ls_page" => files::list(bridge, &self, &session).await,
            "run" => files::run(bridge, &self, &session).await,
            "btw" => look::btw(bridge, &self, &session).await,
            "model" => settings::show_or_set(bridge, &self, &session, Setting::Model).await,
            "effort" => settings::show_or_set(bridge, &self, &session, Setting::Effort).await,
            "mode" => settings::show_or_set(bridge, &self, &session, Setting::Mode).await,
            "later" => schedules::later(bridge, &self, session).await,
            "continue_at" => schedules::continue_at(bridge, &self, session).await,
            "fork" => launch::fork(bridge, &self, &session).await,
            "kill" => Ok(launch::confirm_kill(&bridge.config(), &session)),
            "kill_now" => launch::kill(bridge, &self, &session).await,
            "unqueue" => steer::unqueue(bridge, &self, &session).await,
            "queue" if self.rest.is_empty() => steer::queue(bridge, &self, &session).await,
            _ => return act_quietly(move |work| steer::send(work, &self, &session)),
        };
        answer(self.confirming(&bridge.config(), Some(&id), card)?)
    }

    /// Turns a verb's wish for a confirmation into a card that shows this command, with a button that runs it again.
    fn confirming(&self, config: &Config, session: Option<&str>, outcome: Result<Card>) -> Result<Card> {
        let Some(Refusal::Unconfirmed(question)) = outcome.as_ref().err().and_then(|error| error.downcast_ref()) else {
            return outcome;
        };
        let again = self.reworded(format!("/{} {} {}", self.name, session.unwrap_or_default(), self.rest));
        let yes =
            Action::new(say!(config, "button_confirm"), Effect::Take(Box::new(Message { confirmed: true, ..again })));
        let shown = if self.name == "run" { self.rest.clone() } else { format!("/{} {}", self.name, self.rest) };
        let blocks = vec![Block::Text(question.clone()), Block::Code(shown)];
        Ok(Card { blocks, ..card_of_choices(config, String::new(), [yes].into_iter()) })
    }

    /// A list that should cover every machine says which it lacks.
    async fn answer_for_fleet(&self, bridge: &Arc<Bridge>, mut card: Card) -> Result<Act> {
        let gap = verbs::Machines::gap(&bridge.config(), &self.run(bridge, verbs::Machines).await?);
        card.blocks.extend(gap.map(|gap| Block::Text(format!("⚠️ {gap}"))));
        answer(card)
    }

    async fn run<V: Verb>(&self, bridge: &Arc<Bridge>, verb: V) -> Result<V::Output> {
        verb.run(bridge, &self.words().into()).await
    }

    /// The message, with only the command's words as its text.
    fn words(&self) -> Message {
        self.reworded(self.rest.clone())
    }

    fn reworded(&self, text: String) -> Message {
        Message { text, plain: None, pressed_on: None, confirmed: false, ..self.message.clone() }
    }

    /// A card of commands to run in this one's place. Each keeps its files, and the card that it quotes.
    fn instead(&self, config: &Config, question: String, options: impl IntoIterator<Item = (String, String)>) -> Card {
        let take = |(label, text)| Action::new(label, Effect::Take(Box::new(self.reworded(text))));
        card_of_choices(config, question, options.into_iter().map(take))
    }
}
