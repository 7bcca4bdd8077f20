//! The lane for commands that may wait on a model, a long read or another machine, so that no answer waits behind one.

use crate::{
    bridge::{Bridge, survive},
    channels::commands,
    model::{CardId, Message},
    store::Topic,
};
use futures_util::{StreamExt, stream::FuturesUnordered};
use std::{collections::HashSet, sync::Arc};

pub const LANE: &str = "slow";
const AT_ONCE: usize = 16;

/// Commands with the same turn run one after another.
#[derive(PartialEq, Eq, Hash)]
enum Turn {
    /// Each answer takes that card's place, and the last tap's must stay.
    Card(CardId),
    /// It does something, which may build on what the one before it did.
    Acts(&'static str),
    Alone(i64),
}

fn turn(row: i64, message: &Message) -> Turn {
    let acts = commands::parse(message).and_then(|command| command.keeps_order_with());
    acts.map(Turn::Acts).or(message.pressed_on.map(Turn::Card)).unwrap_or(Turn::Alone(row))
}

pub async fn run(bridge: Arc<Bridge>) {
    let (bridge, mut watch) = (&bridge, bridge.store.watch(Topic::Inbox));
    let (mut running, mut rows) = (FuturesUnordered::new(), HashSet::new());
    loop {
        let waiting = match bridge.store.read(|db| db.waiting_messages(LANE)) {
            Ok(waiting) => waiting,
            Err(error) => {
                survive(Err(error)).await;
                continue;
            }
        };
        // A command stays in the inbox while it runs, and so holds its turn.
        let mut turns = HashSet::new();
        for (row, message) in waiting {
            if turns.insert(turn(row, &message)) && rows.len() < AT_ONCE && rows.insert(row) {
                running.push(async move {
                    survive(super::handle(bridge, LANE, None, vec![row], message).await).await;
                    row
                });
            }
        }
        tokio::select! {
            () = watch.changed() => {}
            Some(row) = running.next() => drop(rows.remove(&row)),
        }
    }
}
