//! Telling which of the spooled requests an agent still waits on. Their hooks have left, so only a key can answer them.
//!
//! All that may be waiting must be opened, and not only the one on the screen: a key is pressed only in a dialog that
//! could be no other open request's.

use crate::{
    agents,
    agents::Activity,
    bridge::requests::{CLEARLY_LATER, screen_of},
    model::*,
    terminal::process,
};
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Waiting,
    /// Nothing says that it was answered, and its agent shows no dialog yet.
    Unseen,
}

/// By the envelope's id. Requests that are over are left out.
pub async fn still_asked(spooled: &[(Envelope, Signal)]) -> HashMap<String, Standing> {
    let mut unanswered: Vec<(&Envelope, &ToolCall)> = Vec::new();
    for (index, (envelope, signal)) in spooled.iter().enumerate() {
        if let What::Asking { call, ask: Ask::Permission { .. } | Ask::Dialog } = &signal.what
            && envelope.denied.is_none()
            && envelope.origin.pane.is_some()
            && envelope.origin.process.is_some_and(process::is_alive)
            && !spooled[index + 1..].iter().any(|(_, later)| ends(later, envelope.agent, signal, call))
        {
            unanswered.push((envelope, call));
        }
    }
    let mut standings = HashMap::new();
    while let Some(&(Envelope { agent, origin, .. }, _)) = unanswered.first() {
        let own: Vec<_> = unanswered.extract_if(.., |(other, _)| other.origin.process == origin.process).collect();
        let (agent, screen) = (agents::of(*agent), screen_of(origin).await);
        let dialog = screen.as_ref().and_then(|screen| agent.dialog(screen));
        let is_blocked = dialog.is_some()
            || screen.is_some_and(|screen| agent.is_behind_draft(&screen))
            || agent.status(origin).is_some_and(|status| status.activity == Activity::Blocked);
        // Where dialogs come in turn, what was asked before the one on the screen is over.
        let in_turn = dialog.filter(|_| agent.capabilities().asks_in_turn);
        let shown = in_turn.and_then(|dialog| own.iter().find(|(_, call)| dialog.might_ask_about(call)));
        let left = own.iter().filter(|(one, _)| shown.is_none_or(|(shown, _)| one.at + CLEARLY_LATER > shown.at));
        let standing = if is_blocked { Standing::Waiting } else { Standing::Unseen };
        standings.extend(left.map(|(envelope, _)| (envelope.id.clone(), standing)));
    }
    standings
}

/// Whether that event shows that the request for `call` was answered at the desk.
fn ends(later: &Signal, agent: AgentKind, asking: &Signal, call: &ToolCall) -> bool {
    let is_its_end = match &later.what {
        What::Prompted { human, .. } => *human,
        What::Stopped { .. } | What::Failed { .. } | What::Interrupted | What::SubagentStopped => true,
        What::ToolFinished(finished) => finished.key == call.key,
        What::Closed { key, .. } => *key == call.key,
        What::ToolStarting(next) => agents::of(agent).waits_for(next, call),
        _ => false,
    };
    later.conversation == asking.conversation
        && ((is_its_end && later.subagent == asking.subagent) || matches!(later.what, What::Ended))
}
