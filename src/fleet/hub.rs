//! The hub: its broker, a link for each member, and the door for new ones.

use super::{
    PART, broker,
    connect::{Connection, OwnBroker, Refused, Target},
    join, mailbox,
    names::Way,
    peer::Peer,
    rest,
    seal::Key,
};
use crate::{
    bridge::{Bridge, Work, machines, machines::Identity, survive},
    config::{BrokerUrl, Fleet},
    net::Backoff,
    store::Topic,
};
use anyhow::{Result, anyhow};
use futures_util::{
    StreamExt,
    future::{AbortHandle, abortable},
    stream::FuturesUnordered,
};
use std::{collections::HashMap, sync::Arc, time::Duration};
use tokio::time::{Instant, sleep};

/// The hub's own broker gets this long to start, before not reaching it is trouble.
const STARTS_WITHIN: Duration = Duration::from_secs(5);
/// A member that is back within this long is not missed.
const MISSED_AFTER: Duration = Duration::from_secs(10);

pub async fn run(bridge: &Arc<Bridge>, section: &Fleet) {
    let identity = loop {
        match bridge.work(prepare) {
            Ok(identity) => break identity,
            Err(error) => survive(Err(error)).await,
        }
    };
    let own_broker = async {
        if let Some(listen) = section.listen {
            broker::keep_running(bridge, section, listen, &identity).await;
        }
    };
    tokio::join!(own_broker, keep_linked(bridge, section, &identity), miss_members(bridge));
}

/// This machine may have been a member before.
fn prepare(work: &Work) -> Result<Identity> {
    for former_hub in work.db.machines()?.iter().filter(|machine| machine.key.is_empty()) {
        work.db.remove_machine(&former_hub.id)?;
    }
    machines::identity(work)
}

fn target(section: &Fleet, identity: &Identity) -> Target {
    let owner = identity.fleet.clone();
    let Some(listen) = section.listen else { return Target { urls: section.urls.clone(), owner, own_broker: None } };
    let own = OwnBroker { password: identity.hub_password.clone(), certificate: identity.fingerprint.clone() };
    Target {
        urls: BrokerUrl::parse(&broker::on_this_machine(listen).to_string()).into_iter().collect(),
        owner,
        own_broker: Some(own),
    }
}

async fn keep_linked(bridge: &Arc<Bridge>, section: &Fleet, identity: &Identity) {
    let (mut target, mut backoff, began) = (target(section, identity), Backoff::default(), Instant::now());
    loop {
        let error = match target.connect().await {
            Ok(connection) => {
                bridge.health.fine(PART);
                backoff.reset();
                tokio::select! {
                    lost = connection.until_lost() => lost,
                    error = join::keep_door(bridge, &connection.client, &identity.fleet) => error,
                    Err(error) = link_members(bridge, section, &connection, &identity.fleet) => error,
                }
            }
            Err(_) if section.listen.is_some() && began.elapsed() < STARTS_WITHIN => {
                sleep(Duration::from_millis(50)).await;
                continue;
            }
            Err(error) => error,
        };
        let mend = match section.listen {
            Some(_) => "hailer starts it again by itself",
            None if error.is::<Refused>() => "Mend the login in fleet.url",
            None => "See that the broker runs, and that fleet.url leads to it",
        };
        bridge.health.trouble(PART, bridge.config().mask(&format!("{error:#}. {mend}")));
        for machine in bridge.store.read(|db| db.machines()).unwrap_or_default() {
            bridge.links.failed(&machine.id, None);
        }
        rest(&mut backoff).await;
    }
}

/// Keeps one link running for each member. They all end when this is dropped.
async fn link_members(bridge: &Arc<Bridge>, section: &Fleet, connection: &Connection, fleet: &str) -> Result<()> {
    let is_cluster = connection.client.server_info().cluster.is_some();
    let replicas = section.replicas.unwrap_or(if is_cluster { 3 } else { 1 });
    let jetstream = async_nats::jetstream::new(connection.client.clone());
    let (mut watch, mut links) = (bridge.store.watch(Topic::Machines), FuturesUnordered::new());
    let (mut running, mut is_first) = (HashMap::<String, AbortHandle>::new(), true);
    loop {
        let members = bridge.store.read(|db| db.machines())?;
        let gone: Vec<_> = running.extract_if(|id, _| members.iter().all(|member| member.id != *id)).collect();
        gone.iter().for_each(|(_, link)| link.abort());
        if std::mem::take(&mut is_first) || !gone.is_empty() {
            let (bridge, jetstream, fleet) = (bridge.clone(), jetstream.clone(), fleet.to_owned());
            tokio::spawn(async move {
                let is_member = |id: &str| bridge.store.read(|db| db.machine(id)).map_or(true, |found| found.is_some());
                survive(mailbox::remove_others(&jetstream, &fleet, is_member).await).await;
            });
        }
        for member in members {
            if running.contains_key(&member.id) {
                continue;
            }
            let peer = Peer::new(bridge, &connection.client, &member, Key::from_hex(&member.key)?, Way::Down);
            let (link, handle) = abortable(async move {
                tokio::select! {
                    ended = peer.clone().run() => ended,
                    () = mailbox::keep(&peer, replicas) => Ok(()),
                }
            });
            running.insert(member.id, handle);
            links.push(Box::pin(link));
        }
        tokio::select! {
            () = watch.changed() => {}
            Some(ended) = links.next() => if let Ok(ended) = ended {
                return ended.and(Err(anyhow!("the broker closed a subscription")));
            }
        }
    }
}

/// Tells the owner of a member that stays away while something waits on it.
async fn miss_members(bridge: &Bridge) {
    let (mut changes, mut away_since) = (bridge.links.watch(), HashMap::<String, Instant>::new());
    loop {
        let members = bridge.store.read(|db| db.machines()).unwrap_or_default();
        away_since.retain(|id, _| bridge.links.is_offline(id));
        let mut next = None;
        for member in members.iter().filter(|member| bridge.links.is_offline(&member.id)) {
            let due = *away_since.entry(member.id.clone()).or_insert(Instant::now()) + MISSED_AFTER;
            match due <= Instant::now() {
                true => survive(bridge.work(|work| machines::tell_of_silence(work, &member.id))).await,
                false => next = Some(next.map_or(due, |next: Instant| next.min(due))),
            }
        }
        match next {
            Some(at) => drop(tokio::time::timeout_at(at, changes.changed()).await),
            None => drop(changes.changed().await),
        }
    }
}
