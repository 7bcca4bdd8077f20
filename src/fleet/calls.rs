//! Errands, as request and reply. Each needs a fresh ticket from the other end, so it is done once, and now or never.

use super::{
    greeting,
    loads::{self, Load},
    pace::Pace,
    peer::{Asked, Peer},
    version::Version,
};
use crate::{
    bridge::{is_storage_fault, machines, machines::Errand},
    config::say,
    model::{Refusal, random_id, text},
    verbs::Call,
};
use anyhow::{Context, Result, anyhow, bail};
use async_nats::Subscriber;
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::{sync::Arc, time::Duration};

#[derive(Serialize, Deserialize)]
struct Ticketed {
    version: Version,
    ticket: String,
    load: Load,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Outcome {
    Done(Value),
    Refused(Refusal),
    Failed(String),
}

pub async fn ask(peer: &Peer, errand: Errand, within: Duration) -> Result<Value> {
    let asked = send(peer, errand, within).await;
    if asked.is_err() {
        peer.doubt.notify_one();
    }
    let named = |why: String| match text::clip(&why, 2000) {
        why if why.starts_with(&format!("{} ", peer.name)) => why,
        why => format!("{}: {why}", peer.name),
    };
    match asked? {
        Outcome::Done(value) => Ok(value),
        Outcome::Refused(Refusal::Unknown(why)) => bail!(Refusal::Unknown(named(why))),
        Outcome::Refused(Refusal::TooLate(why)) => bail!(Refusal::TooLate(named(why))),
        Outcome::Refused(Refusal::Unavailable(why)) => bail!(Refusal::Unavailable(named(why))),
        Outcome::Refused(Refusal::Unconfirmed(why)) => bail!(Refusal::Unconfirmed(named(why))),
        Outcome::Refused(Refusal::NeedsCode(why)) => bail!(Refusal::NeedsCode(named(why))),
        Outcome::Failed(why) => bail!(named(why)),
    }
}

async fn send(peer: &Peer, errand: Errand, within: Duration) -> Result<Outcome> {
    let mut ticket = greeting::greet(peer).await?.ticket;
    let load = loads::pack(peer, errand, random_id(20)).await?;
    if load.is_stored() {
        ticket = greeting::greet(peer).await?.ticket;
    }
    let answer = async {
        let within = within + load.time_to_move();
        let load: Load = peer.request("call", Ticketed { version: Version::own(), ticket, load }, within).await?;
        loads::unpack(peer, load).await
    };
    let silent = || Refusal::Unavailable(say!(peer.bridge.config(), "machine_silent", name = peer.name));
    tokio::select! {
        biased;
        answer = answer => answer.ok().with_context(silent)?.context("its answer cannot be read: upgrade both machines"),
        () = peer.bridge.links.until_offline(&peer.id) => Err(silent().into()),
    }
}

pub async fn answer(peer: &Arc<Peer>, mut calls: Subscriber) {
    let mut pace = Pace::default();
    while let Some(message) = calls.next().await {
        let asked = peer.open::<Asked<Ticketed>>("call", &message.payload);
        let asked = asked
            .filter(|asked| asked.what.version.check(&peer.name).is_ok() && peer.tickets.spend(&asked.what.ticket));
        let bytes = asked.as_ref().map_or(message.payload.len(), |asked| asked.what.load.size());
        match asked {
            // A member's cards are taken in order.
            Some(asked) if peer.is_member() => respond(peer.clone(), asked).await,
            // Apart from the connection, so that losing it cannot cut a step in half.
            Some(asked) => drop(tokio::spawn(respond(peer.clone(), asked))),
            None => {}
        }
        pace.after(bytes).await;
    }
}

async fn respond(peer: Arc<Peer>, asked: Asked<Ticketed>) {
    let outcome = outcome_of(perform(&peer, asked.what.load).await);
    let load = match loads::pack(&peer, outcome, random_id(20)).await {
        Err(error) => loads::pack(&peer, outcome_of(Err(error)), random_id(20)).await,
        load => load,
    };
    if let Err(error) = async { peer.respond(&asked.id, &load?).await }.await {
        tracing::warn!("fleet: cannot answer {}: {error:#}", peer.name);
    }
}

fn outcome_of(result: Result<Value>) -> Outcome {
    match result {
        Ok(value) => Outcome::Done(value),
        Err(error) if is_storage_fault(&error) => Outcome::Refused(Refusal::Unavailable(format!("{error:#}"))),
        Err(error) => error.downcast().map_or_else(|other| Outcome::Failed(format!("{other:#}")), Outcome::Refused),
    }
}

async fn perform(peer: &Peer, load: Load) -> Result<Value> {
    let errand = loads::unpack(peer, load).await?.context("its hailer is too old for this: upgrade it")?;
    match (errand, peer.is_member()) {
        (Errand::Show(drawn), true) => {
            machines::take_card(&peer.bridge, &peer.machine()?, *drawn).await.map(|()| Value::Null)
        }
        (Errand::Verb { call, mut caller, files }, false) => {
            let call: Call = serde_json::from_value(call)?;
            call.permit_hub(&peer.bridge)?;
            machines::unpack(&peer.bridge, &mut caller, files)?;
            call.run(&peer.bridge, &(*caller).into()).await
        }
        _ => Err(anyhow!("only the other end of a link may ask that")),
    }
}
