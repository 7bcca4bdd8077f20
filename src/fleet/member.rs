//! A member's one link, made again whenever it is lost.

use super::{
    PART,
    connect::{OwnBroker, Refused, Target},
    names::Way,
    peer::Peer,
    rest,
    seal::Key,
};
use crate::{
    bridge::{Bridge, Work, machines, survive},
    config::Fleet,
    model::Machine,
    net::Backoff,
};
use anyhow::{Context, Result};
use std::sync::Arc;

pub async fn run(bridge: &Arc<Bridge>, section: &Fleet) {
    let (hub, key) = loop {
        match bridge.work(prepare).and_then(|hub| Ok((hub, Key::from_hex(section.key.expose())?))) {
            Ok(ready) => break ready,
            Err(error) => survive(Err(error)).await,
        }
    };
    let own_broker = section.certificate.clone().map(|certificate| OwnBroker { password: key.password(), certificate });
    let mut target = Target { urls: section.urls.clone(), owner: section.id.clone(), own_broker };
    let mut backoff = Backoff::default();
    loop {
        let error = match target.connect().await {
            Ok(connection) => {
                bridge.health.fine(PART);
                backoff.reset();
                tokio::select! {
                    lost = connection.until_lost() => lost,
                    _ = Peer::new(bridge, &connection.client, &hub, key.clone(), Way::Up).run() => connection.until_lost().await,
                }
            }
            Err(error) => error,
        };
        let mend = match error.is::<Refused>() {
            true if section.certificate.is_some() => {
                "This machine was removed: join again, or run `hailer fleet leave`"
            }
            true => "Mend the login in fleet.url",
            false => "See that the hub runs, and that fleet.url leads to it",
        };
        bridge.links.failed(&hub.id, None);
        bridge.health.trouble(PART, bridge.config().mask(&format!("{error:#}. {mend}")));
        rest(&mut backoff).await;
    }
}

/// Forgets any earlier fleet, and has the hub told of what is going on here.
fn prepare(work: &Work) -> Result<Machine> {
    let hub = machines::hub(work)?.context("this machine is no longer a member")?;
    for other in work.db.machines()?.iter().filter(|other| other.id != hub.id) {
        machines::remove(work, other)?;
    }
    machines::send_roster(work)?;
    machines::offer_open_cards(work).map(|()| hub)
}
