//! Taking in the events that were spooled while the service was away, and announcing only what is still true.

use super::{
    hear,
    still_asked::{Standing, still_asked},
    study,
    study::Study,
};
use crate::{
    bridge::{Bridge, requests, sessions},
    model::*,
    terminal::process,
};
use anyhow::Result;
use std::time::Duration;

/// Calls that run side by side send their events within this long, and none of those ends another's request.
const SIDE_BY_SIDE: Duration = Duration::from_secs(2);

fn moves_on(later: &Signal, earlier: &Signal) -> bool {
    later.conversation == earlier.conversation
        && !matches!(later.what, What::Other | What::Blocked { .. })
        && (later.subagent == earlier.subagent || matches!(later.what, What::Ended))
}

/// Whether the service has already heard something newer from that session.
fn outruns(session: &Session, envelope: &Envelope, signal: &Signal) -> bool {
    match signal.what {
        What::Asking { .. } if envelope.denied.is_none() => {
            session.seen_at > envelope.at + SIDE_BY_SIDE || session.turn_started.is_some_and(|at| at > envelope.at)
        }
        _ => session.seen_at > envelope.at,
    }
}

/// Gives the ids of the requests that were left out, though their dialog may yet appear.
pub async fn catch_up(bridge: &Bridge, mut spooled: Vec<(Envelope, Signal)>) -> Result<Vec<String>> {
    for (envelope, _) in &mut spooled {
        *envelope = hear::locate(bridge, envelope).await;
    }
    let standings = still_asked(&spooled).await;
    let mut studied = Vec::new();
    for (envelope, signal) in &spooled {
        studied.push(match signal.what {
            What::Asking { .. } if standings.get(&envelope.id) != Some(&Standing::Waiting) => None,
            What::ToolStarting(_) => None,
            _ => Some(study::study(bridge, envelope, signal.clone(), 0, true).await?),
        });
    }
    bridge.work(|work| {
        let mut unseen = Vec::new();
        for (index, ((envelope, signal), studied)) in spooled.iter().zip(studied).enumerate() {
            let is_over = spooled[index + 1..].iter().any(|(_, later)| moves_on(later, signal))
                || envelope.origin.process.is_some_and(|process| !process::is_alive(process));
            let is_outrun = sessions::known(work, envelope, signal)?.is_some_and(|one| outruns(&one, envelope, signal));
            match (&signal.what, &envelope.denied, studied) {
                (_, Some(denial), _) if is_outrun => requests::record_denial(work, envelope, signal, denial)?,
                (_, Some(denial), _) => hear::apply_denied(work, envelope, signal.clone(), denial)?,
                (What::Prompted { text, .. }, ..) if is_outrun => sessions::confirm_late(work, envelope, signal, text)?,
                _ if is_outrun => {}
                (What::Stopped { .. } | What::Failed { .. } | What::Blocked { .. }, ..) if is_over => {}
                // Too late for any rule: all that it still says is that the session moved on.
                (What::ToolStarting(call), ..) => {
                    let what = What::Prompted { text: String::new(), human: false };
                    hear::apply(work, envelope, Signal { what, ..signal.clone() }, Study::default(), true)?;
                    if let Some(session) = sessions::known(work, envelope, signal)? {
                        requests::tool_starts(work, &session, call, &signal.subagent)?;
                    }
                }
                (.., Some((signal, study))) => hear::apply(work, envelope, signal, study, true).map(|_| ())?,
                (.., None) if standings.contains_key(&envelope.id) => unseen.push(envelope.id.clone()),
                (.., None) => {}
            }
        }
        Ok(unseen)
    })
}
