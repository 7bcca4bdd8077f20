//! Running a verb on the machines that it is about. Outside a fleet, that is this one.

use super::{
    Call,
    relabel::Relabel,
    verb::{About, Caller, Verb},
};
use crate::{
    bridge::{
        Bridge, Work, machines,
        machines::{Afar, Errand},
    },
    config::HUB_CHANNEL,
    model::{Machine, text},
};
use anyhow::{Context, Result};
use futures_util::future::join_all;
use serde_json::Value;
use std::{sync::Arc, time::Duration};

/// A list waits no longer than this for any one machine.
const LISTED_WITHIN: Duration = Duration::from_secs(8);

pub(super) async fn run<V: Verb>(mut verb: V, bridge: &Arc<Bridge>, caller: &Caller) -> Result<V::Output> {
    let config = bridge.config();
    // On a member, a command in a chat has come by way of the hub.
    if config.channel_to(&caller.actor().channel) == Some(HUB_CHANNEL) {
        machines::permit(&config, verb.needs(bridge))?;
    }
    let places = if config.is_hub() { bridge.look(|work| places(work, verb.about()))? } else { Places::Here };
    let members = match places {
        Places::Here => Vec::new(),
        Places::Everywhere(members) => members,
        Places::There(machine) => {
            let answer = ask(bridge, &machine, &Call::of(&verb)?, caller, V::AFAR).await?;
            return bridge.look(|work| read(&Afar { work, machine: &machine }, answer));
        }
    };
    if members.is_empty() {
        return verb.here(bridge, caller).await;
    }
    let call = Call::of(&verb)?;
    let answers = ask_all(bridge, &members, &call, caller).await;
    let mut parts = vec![verb.here(bridge, caller).await?];
    bridge.look(|work| {
        let mut silent = Vec::new();
        for (machine, answer) in members.into_iter().zip(answers) {
            let part = answer.and_then(|answer| read(&Afar { work, machine: &machine }, answer));
            let failure = part.as_ref().err().filter(|_| !work.links.is_offline(&machine.id));
            work.links.note_list(&machine.id, failure.map(|error| text::one_line(&format!("{error:#}"), 300)));
            match part {
                Ok(part) => parts.push(part),
                Err(_) => silent.push(machine),
            }
        }
        V::merge(work, parts, &silent)
    })
}

enum Places {
    Here,
    There(Machine),
    /// Here, and on these members.
    Everywhere(Vec<Machine>),
}

/// Also puts the verb's subject in the terms of the machine that it is for.
fn places(work: &Work, about: About) -> Result<Places> {
    let (whole, subject) = match about {
        About::ThisMachine => return Ok(Places::Here),
        About::Fleet => return Ok(Places::Everywhere(work.db.machines()?)),
        // A past conversation is known only to its own machine.
        About::Session(name) => (machines::find(work, name)?.map_or_else(|| name.clone(), |session| session.id), name),
        About::Request(id) => (machines::request_called(work, id)?, id),
        About::Named(name) => (name.clone(), name),
    };
    let (machine, own) = machines::owner_of(work, &whole)?;
    *subject = own;
    Ok(machine.map_or(Places::Here, Places::There))
}

async fn ask(bridge: &Bridge, machine: &Machine, call: &Call, caller: &Caller, within: Duration) -> Result<Value> {
    let mut message = caller.message.clone();
    // The receipt for a prompt quotes the message that it came in.
    if message.id.is_some() && !message.text.is_empty() {
        bridge.work(|work| machines::note_forward(work, machine, &message))?;
    }
    let files = machines::enclose(&mut message).await.context("a file to send is gone")?;
    let errand = Errand::Verb { call: serde_json::to_value(call)?, caller: Box::new(message), files };
    machines::ask(bridge, machine, errand, within).await
}

async fn ask_all(bridge: &Bridge, members: &[Machine], call: &Call, caller: &Caller) -> Vec<Result<Value>> {
    let caller = Caller::from(caller.actor().clone());
    join_all(members.iter().map(|machine| ask(bridge, machine, call, &caller, LISTED_WITHIN))).await
}

fn read<T: serde::de::DeserializeOwned + Relabel>(from: &Afar, answer: Value) -> Result<T> {
    let unreadable =
        || format!("the answer from {} cannot be read: upgrade hailer on both machines", from.machine.name);
    let mut output: T = serde_json::from_value(answer).ok().with_context(unreadable)?;
    output.relabel(from)?;
    Ok(output)
}
