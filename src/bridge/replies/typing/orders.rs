//! Getting a reply, or `/stop`, to an agent that takes orders through a waiting hook. Nothing is typed.

use super::Try;
use crate::{
    agents,
    agents::Order,
    bridge::Bridge,
    model::{Reply, Session, since},
    terminal::process,
};
use anyhow::Result;
use std::time::Duration;

const LONGEST_START: Duration = Duration::from_secs(60);

/// False if no hook is waiting just now.
pub fn give_order(bridge: &Bridge, session: &Session, order: Order) -> bool {
    let found = session.origin.process.zip(agents::of(session.agent).order(session, order));
    found.is_some_and(|(agent, text)| bridge.listeners.hand(agent, text))
}

pub(super) async fn order_prompt(bridge: &Bridge, session: &Session, reply: &Reply) -> Result<Try> {
    let Some(agent) = session.origin.process.filter(|agent| process::is_alive(*agent)) else {
        return Ok(Try::Never("reply_ended"));
    };
    if !bridge.store.read(|db| db.open_dialogs_of(&session.id))?.is_empty() {
        return Ok(Try::Later("queued_dialog"));
    }
    // A terminal that is not up yet would not show the conversation, nor its dialogs.
    if (session.starting || session.opening.is_some()) && since(session.since) < LONGEST_START {
        return Ok(Try::Later("queued_starting"));
    }
    let _step = bridge.under_way().await;
    if !bridge.listeners.has(agent) {
        return Ok(Try::Later("queued_no_plugin"));
    }
    if !super::begin_sending(bridge, session, reply)? {
        return Ok(Try::Later("queued_behind"));
    }
    if give_order(bridge, session, Order::Prompt(&reply.message)) {
        return Ok(Try::Sent);
    }
    super::back_to_queue(bridge, reply).map(|()| Try::Later("queued_no_plugin"))
}
