//! Telling an agent's calls from its owner's.

use crate::{
    bridge::{Bridge, Work},
    model::{Session, State},
    terminal::process,
};
use anyhow::{Context, Result, bail};
use std::path::Path;

/// Fails if the caller descends from the process of a session, live or ended.
pub fn refuse_agents(bridge: &Bridge, caller: Option<i32>) -> Result<()> {
    let caller = caller.and_then(process::identify).context("refused: cannot tell which process is calling")?;
    for ancestor in process::lineage(caller.pid) {
        if let Some(session) = bridge.store.read(|db| db.session_of_process(ancestor.process))? {
            tracing::warn!("refused a command from inside the agent session {}", session.name);
            bail!(
                "refused: this runs inside the agent session {}, and an agent may not answer for you. Use your own terminal",
                session.name
            );
        }
    }
    Ok(())
}

/// The session that a process runs inside, if any. `folder` is that process's working folder.
pub fn of_caller(work: &Work, caller: Option<i32>, folder: &Path) -> Result<Option<Session>> {
    for ancestor in caller.into_iter().flat_map(process::lineage) {
        let Some(latest) = work.db.session_of_process(ancestor.process)? else { continue };
        // One process can serve several sessions. The calling one is at work, and its hook has just spoken.
        let all = work.db.live_sessions()?.into_iter().filter(|one| one.origin.process == Some(ancestor.process));
        let likeliest =
            all.max_by_key(|one| (one.state == State::Working, folder.starts_with(&one.project), one.seen_at));
        return Ok(likeliest.or(Some(latest)));
    }
    Ok(None)
}
