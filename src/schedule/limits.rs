//! A turn that ended on a usage limit: its card offers to go on once that is reset.

use super::when;
use crate::{
    bridge::{Bridge, Work, alerts, desk, events, sessions, survive},
    config::say,
    model::*,
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};

/// The agent writes its transcript, and its footer, a moment after its hook has run.
const SETTLE: Duration = Duration::from_secs(1);

pub(super) async fn offer_to_continue(bridge: &Arc<Bridge>) {
    let mut failures = events::tail_of(bridge, &["session.failed"]);
    loop {
        survive(offer_to_all(bridge).await).await;
        failures.next().await;
        tokio::time::sleep(SETTLE).await;
    }
}

async fn offer_to_all(bridge: &Bridge) -> Result<()> {
    for session in bridge.store.read(|db| db.live_sessions())?.into_iter().filter(|one| one.state == State::Failed) {
        let (Some(card), Some(resets)) = (session.wait_card, bridge.look(|work| Ok(resets(work, &session)))?) else {
            continue;
        };
        let goes_on = desk::resumes_itself(bridge, &session).await;
        bridge.work(|work| {
            let (at, command) = (text::clock(resets), format!("/continue_at {} {}", session.id, resets.timestamp()));
            let offer = Action::new(say!(work.config, "button_continue_at", at = at), Effect::Once(command));
            alerts::amend(work, card, |card| match goes_on {
                _ if card.closed || !card.takes_replies => {}
                true => card.footer = say!(work.config, "resumes_itself", at = at),
                false if card.actions.iter().flatten().any(|own| own.label == offer.label) => {}
                false => card.actions.insert(0, vec![offer]),
            })
        })?;
    }
    Ok(())
}

fn resets(work: &Work, session: &Session) -> Option<Time> {
    let said = session.last_message.to_lowercase();
    // "resets 5:18am (UTC)", "try again at 3:05 PM." Both are by this machine's clock.
    let in_words = || {
        let (_, time) = ["resets ", "try again "].iter().find_map(|lead| said.split_once(lead))?;
        Some(session.since + when::split(&time.replace(['.', ','], " "), session.since)?.0)
    };
    let known = sessions::limit_resets(work, session).filter(|at| *at > session.since);
    known.or_else(in_words).filter(|at| said.contains("limit") && *at > now())
}
