//! `/kill`: ending a session's agent.

use super::{life, reap};
use crate::{
    bridge::Bridge,
    config::say,
    model::*,
    terminal::{process, window},
};
use anyhow::{Result, bail, ensure};

pub async fn kill(bridge: &Bridge, session: &Session) -> Result<String> {
    let why = |key| say!(bridge.config(), key, name = session.name);
    ensure!(session.is_live(), Refusal::TooLate(why("has_ended")));
    let agent = session.origin.process;
    if session.origin.shared || (agent.is_none() && !session.task) {
        bail!(why("cannot_kill"));
    }
    let others = bridge.store.read(|db| db.others_in_process(session))?;
    if let Some(opening) = &session.opening {
        let _ = window::release(&opening.pane).await;
    }
    bridge.work(|work| life::end(work, &mut Session { opening: None, ..work.session_called(&session.id)? }))?;
    if let Some(agent) = agent {
        process::end(agent).await;
    }
    // Its last hooks may have made it look alive again.
    reap::reap(bridge)?;
    let ended = [session].into_iter().chain(&others).map(|one| say!(bridge.config(), "has_ended", name = one.name));
    Ok(ended.collect::<Vec<_>>().join("\n"))
}
