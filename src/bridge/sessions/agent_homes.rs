//! Which settings folder an agent that hailer starts is to use. People move it with a variable in their shell, which the
//! service does not have.

use crate::{
    agents,
    agents::install::{Place, is_installed},
    bridge::Bridge,
    config::{Paths, paths::write_atomically},
    model::{AgentKind, Session},
    terminal::window,
};
use anyhow::Result;
use std::path::{Path, PathBuf};

fn noted(paths: &Paths) -> Vec<(AgentKind, PathBuf)> {
    std::fs::read(paths.agent_homes()).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
}

/// The moved folders that `hailer install` has put hooks in, newest first.
pub fn known_homes(paths: &Paths, agent: AgentKind) -> Vec<PathBuf> {
    noted(paths).into_iter().filter(|(kind, _)| *kind == agent).map(|(_, home)| home).collect()
}

pub fn note_home(paths: &Paths, agent: AgentKind, home: &Path) -> Result<()> {
    let mut all = noted(paths);
    all.retain(|(kind, other)| (*kind, other.as_path()) != (agent, home));
    all.insert(0, (agent, home.into()));
    write_atomically(&paths.agent_homes(), &serde_json::to_vec(&all)?)
}

/// The value for the agent's home variable. None leaves it unset.
pub(super) async fn home_for(bridge: &Bridge, session: &Session) -> Result<Option<PathBuf>> {
    if session.origin.home.is_some() {
        return Ok(session.origin.home.clone());
    }
    let agent = agents::of(session.agent);
    let mut earlier = bridge.store.read(|db| db.all_sessions())?;
    // A profile is chosen for one start, and says nothing of where the next one belongs.
    earlier.retain(|one| one.agent == session.agent && one.transcript_path.is_some() && one.choices.env.is_none());
    earlier.sort_by_key(|one| std::cmp::Reverse(one.seen_at));
    let in_tmux = window::variable(bridge.config().launch.tmux_socket.as_deref(), agent.home_variable()).await;
    let ambient = agents::own_home(agent).or(in_tmux.filter(|home| !home.is_empty()).map(PathBuf::from));

    let last_here = earlier.iter().find(|one| one.project == session.project).map(|one| one.origin.home.clone());
    let elsewhere = known_homes(&bridge.paths, session.agent).into_iter();
    let elsewhere = elsewhere.chain(earlier.iter().filter_map(|one| one.origin.home.clone())).map(Some);
    let homes: Vec<Option<PathBuf>> = last_here.into_iter().chain([ambient, None]).chain(elsewhere).collect();
    let fits = |home: &&Option<PathBuf>| match &session.transcript_path {
        Some(transcript) => agent.settings_dir(home.as_deref()).is_ok_and(|dir| transcript.starts_with(dir)),
        None => is_installed(agent, Place::User(home.as_deref())),
    };
    let by_project = session.transcript_path.is_none() && is_installed(agent, Place::Project(&session.project));
    Ok(homes.iter().find(|home| by_project || fits(home)).unwrap_or(&homes[0]).clone())
}
