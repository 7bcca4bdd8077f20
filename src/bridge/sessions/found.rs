//! Sessions that hailer never saw: those that were running before it, and the agents' own past conversations.

use super::{agent_homes::known_homes, launch::listed, life};
use crate::{
    agents,
    agents::{past, past::Past},
    bridge::Bridge,
    config::{Config, Paths},
    model::*,
    terminal::tmux,
};
use anyhow::Result;
use clap::ValueEnum;
use std::{collections::BTreeSet, path::PathBuf};

/// Of the newest transcripts, so many are looked into, until enough are found.
const LOOKED_INTO: usize = 5000;
const ENOUGH: usize = 150;

/// Every value that the agent's home variable is known to have had. None is the usual place.
fn homes(config: &Config, paths: &Paths, kind: AgentKind) -> BTreeSet<Option<PathBuf>> {
    let agent = agents::of(kind);
    let in_profiles = config.launch.env.values().filter_map(|profile| profile.get(agent.home_variable()));
    let moved = known_homes(paths, kind).into_iter().chain(agents::own_home(agent));
    moved.chain(in_profiles.map(|home| home.expose().into())).map(Some).chain([None]).collect()
}

/// Lists the agents that are running and have sent no event.
pub async fn adopt_running(bridge: &Bridge) -> Result<()> {
    for kind in AgentKind::value_variants() {
        let homes = homes(&bridge.config(), &bridge.paths, *kind);
        for mut found in homes.iter().flat_map(|home| agents::of(*kind).controls().running(home.as_deref())) {
            let Some(process) = found.origin.process else { continue };
            let is_known = |db: &crate::store::Db| {
                // What hailer started may be a wrapper, with the agent as its child.
                let mut own = crate::terminal::process::lineage(process.pid).take(2);
                own.try_fold(false, |known, one| Ok(known || db.session_of_process(one.process)?.is_some()))
            };
            if bridge.store.read(is_known)? {
                continue;
            }
            if let Some(pane) = &found.origin.pane
                && !tmux::is_terminal_of(pane, process).await.unwrap_or(false)
            {
                found.origin.pane = None;
            }
            bridge.work(|work| {
                if is_known(work.db)? {
                    return Ok(());
                }
                let earlier =
                    work.db.sessions_of_conversation(&found.conversation)?.into_iter().find(|one| !one.is_live());
                let mut session = Session {
                    conversation: found.conversation,
                    transcript_path: found.transcript,
                    origin: found.origin,
                    unhooked: true,
                    task: false,
                    ..earlier.unwrap_or_else(|| Session::new(*kind, found.folder))
                };
                life::bring_to_life(work, &mut session)?;
                work.db.save_session(&session)
            })?;
        }
    }
    Ok(())
}

/// A session by its name or id, or else a conversation by the agent's id for it.
pub async fn known_or_past(bridge: &Bridge, name: &str) -> Result<Session> {
    // A second agent must not be started on a conversation that is open in a first.
    adopt_running(bridge).await?;
    let unknown = match bridge.session(name) {
        Err(unknown) if matches!(unknown.downcast_ref(), Some(Refusal::Unknown(_))) => unknown,
        found => return found,
    };
    match bridge.store.read(|db| db.sessions_of_conversation(name))?.into_iter().max_by_key(Session::is_live) {
        Some(known) => Ok(known),
        None => find_past(bridge, name.chars().take(8).collect())
            .await?
            .into_iter()
            .find(|one| one.conversation == name)
            .ok_or(unknown),
    }
}

/// Those under `launch.folders`, newest first, as sessions that are not stored. `headline` is the title.
pub async fn past_conversations(bridge: &Bridge) -> Result<Vec<Session>> {
    find_past(bridge, String::new()).await
}

/// Every agent has at least the start of a conversation's id in the name of its transcript.
async fn find_past(bridge: &Bridge, in_name: String) -> Result<Vec<Session>> {
    let (config, paths) = (bridge.config(), bridge.paths.clone());
    let find = move || {
        let mut files = Vec::new();
        for kind in AgentKind::value_variants().iter().filter(|_| !config.launch.folders.is_empty()) {
            for home in homes(&config, &paths, *kind) {
                let found = past::transcripts(agents::of(*kind), home.as_deref());
                files.extend(found.into_iter().map(|(at, file)| (at, file, *kind, home.clone())));
            }
        }
        files.retain(|(_, file, ..)| file.file_name().is_some_and(|name| name.to_string_lossy().contains(&in_name)));
        files.sort_by_key(|(at, ..)| std::cmp::Reverse(*at));
        let as_session = |(at, file, kind, home): (Time, PathBuf, AgentKind, Option<PathBuf>)| {
            let is_listed = |folder: &std::path::Path| listed(&config, folder).is_some();
            let Past { conversation, folder, title, transcript } = past::read(agents::of(kind), &file, is_listed)?;
            let is_plain = conversation.starts_with(char::is_alphanumeric) && !is_remote(&conversation);
            is_plain.then(|| Session {
                conversation,
                headline: text::one_line(&config.mask(&title), 120),
                transcript_path: Some(transcript),
                origin: Origin { home, ..Origin::default() },
                seen_at: at,
                ..Session::new(kind, folder)
            })
        };
        files.into_iter().take(LOOKED_INTO).filter_map(as_session).take(ENOUGH).collect()
    };
    Ok(tokio::task::spawn_blocking(find).await?)
}
