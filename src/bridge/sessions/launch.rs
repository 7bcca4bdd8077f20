//! Starting agents, only in the folders that the config lists.

use super::{agent_homes, choices, life};
use crate::{
    agents,
    agents::{View, install, install::Place},
    bridge::{Bridge, Work, desk, replies},
    config::{Config, paths, say},
    model::*,
    store::Topic,
    terminal::{git, job::Job, process, window},
};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::{
    path::{Path, PathBuf},
    time::Duration,
};

const API_KEY: &str = "ANTHROPIC_API_KEY";
/// Whoever starts an agent waits this long to hear whether it came up. A later failure gets a card.
const AWAIT_START: Duration = Duration::from_secs(6);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Start {
    pub project: String,
    pub agent: Option<AgentKind>,
    pub worktree: bool,
    #[serde(default)]
    pub choices: Choices,
    /// The owner has confirmed a mode that stops the agent from asking.
    #[serde(default)]
    pub confirmed: bool,
}

impl Start {
    /// Whether it has a say in what the agent may do unasked. Variables can move the agent's settings.
    pub fn sets_powers(&self) -> bool {
        self.choices.mode.is_some() || self.choices.env.is_some() || self.confirmed
    }

    pub fn confirmed_if(&self, is_confirmed: bool) -> Self {
        Self { confirmed: self.confirmed || is_confirmed, ..self.clone() }
    }
}

fn roots(config: &Config) -> Vec<PathBuf> {
    config.launch.folders.iter().filter_map(|folder| folder.canonicalize().ok()).collect()
}

/// The real folder, if it is under a listed one.
pub(super) fn listed(config: &Config, folder: &Path) -> Option<PathBuf> {
    folder.canonicalize().ok().filter(|real| real.is_dir() && roots(config).iter().any(|root| real.starts_with(root)))
}

pub fn can_resume(work: &Work, session: &Session) -> bool {
    session.conversation.starts_with(char::is_alphanumeric) && listed(work.config, &session.project).is_some()
}

/// The listed folders that are repositories, and the folders in the others, most recently changed first.
pub fn projects(bridge: &Bridge) -> Result<Vec<PathBuf>> {
    let config = bridge.config();
    ensure!(!config.launch.folders.is_empty(), say!(config, "no_folders"));
    let within = |root: PathBuf| {
        let all = root
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|one| !one.file_name().to_string_lossy().starts_with('.'));
        let folders: Vec<PathBuf> = all.filter_map(|one| listed(&config, &one.path())).collect();
        if folders.is_empty() || root.join(".git").exists() { vec![root] } else { folders }
    };
    let mut projects: Vec<PathBuf> = roots(&config).into_iter().flat_map(within).collect();
    projects.sort_by_cached_key(|one| std::cmp::Reverse(one.metadata().and_then(|found| found.modified()).ok()));
    Ok(projects)
}

/// By its path, by its name under a listed folder, or by a listed folder's own name.
fn project_called(bridge: &Bridge, name: &str) -> Result<PathBuf> {
    let (config, name) = (bridge.config(), Path::new(name));
    ensure!(!config.launch.folders.is_empty(), say!(config, "no_folders"));
    let place = |root: &PathBuf| {
        if root.file_name() == Some(name.as_os_str()) { root.clone() } else { paths::expand(name, root) }
    };
    let found: std::collections::BTreeSet<_> =
        config.launch.folders.iter().filter_map(|root| listed(&config, &place(root))).collect();
    match &Vec::from_iter(found)[..] {
        [only] => Ok(only.clone()),
        [] => bail!(Refusal::Unknown(say!(config, "no_such_project", name = name.to_string_lossy()))),
        several => bail!(say!(config, "which_folder", paths = format!("{several:?}"))),
    }
}

/// Refused where the agent would run without reporting to hailer.
pub fn job(bridge: &Bridge, session: &Session, mut arguments: Vec<String>) -> Result<Job> {
    let (config, name) = (bridge.config(), session.agent.as_str());
    arguments.extend(choices::arguments(&config, session)?);
    let folder = listed(&config, &session.project);
    let folder = folder.with_context(|| say!(config, "no_such_project", name = session.project.to_string_lossy()))?;
    let program = process::find_program(name).with_context(|| say!(config, "no_program", name = name))?;
    let (agent, home) = (agents::of(session.agent), session.origin.home.as_deref());
    let is_hooked = [Place::User(home), Place::Project(&folder)].into_iter().any(|at| install::is_installed(agent, at));
    let variable = home.map(|home| format!("{}={} ", agent.home_variable(), home.display())).unwrap_or_default();
    ensure!(is_hooked, say!(config, "no_hooks", name = name, variable = variable));
    let mut job = Job { program, arguments, folder, ..bare_job(&config) };
    match home {
        Some(home) => job.set.push((agent.home_variable().into(), home.to_string_lossy().into())),
        None => job.unset.push(agent.home_variable().into()),
    }
    match config.launch.api_billing {
        true => job.set.extend(std::env::var(API_KEY).map(|key| (API_KEY.into(), key))),
        false => job.unset.push(API_KEY.into()),
    }
    job.set.extend(choices::variables(&config, &session.choices)?);
    Ok(job)
}

/// One that withholds hailer's secrets.
pub(super) fn bare_job(config: &Config) -> Job {
    let secrets = config.own_secrets().filter(|secret| !secret.is_empty());
    Job { secrets: secrets.map(|secret| secret.expose().into()).collect(), ..Job::default() }
}

/// The session that `start` asks for, not yet stored or running.
pub async fn plan_session(bridge: &Bridge, start: &Start) -> Result<Session> {
    let mut session =
        Session::new(start.agent.unwrap_or(bridge.config().launch.agent), project_called(bridge, &start.project)?);
    session.choices = start.choices.clone();
    let variables = choices::variables(&bridge.config(), &session.choices)?.into_iter();
    let mut moved = variables.filter(|(name, _)| name == agents::of(session.agent).home_variable());
    session.origin.home = moved.next().map(|(_, home)| home.into());
    session.origin.home = agent_homes::home_for(bridge, &session).await?;
    job(bridge, &session, Vec::new())?;
    choices::ensure_confirmed(&bridge.config(), start.choices.mode.as_deref(), start.confirmed)?;
    if start.worktree {
        session.name = bridge.look(|work| {
            life::free_name(work, &format!("{:.19}-{}", session.name.trim_start_matches('.'), random_id(4)), "")
        })?;
        let project = session.project.clone();
        session.project = git::add_worktree(&project, &session.name).await?;
        if let Err(error) = install::copy_to_worktree(agents::of(session.agent), &project, &session.project) {
            let _ = git::remove_worktree(&project, &session.name).await;
            return Err(error);
        }
    }
    Ok(session)
}

pub async fn launch(bridge: &Bridge, start: &Start) -> Result<Session> {
    let planned = plan_session(bridge, start).await?;
    let opened = open_window(bridge, planned.clone(), agents::of(planned.agent).start_arguments(None)).await;
    if opened.is_err() && start.worktree {
        let _ = git::remove_worktree(&project_called(bridge, &start.project)?, &planned.name).await;
    }
    opened
}

pub async fn resume(bridge: &Bridge, session: &Session) -> Result<Session> {
    if session.is_live() || session.task {
        return Ok(session.clone());
    }
    ensure!(
        bridge.look(|work| Ok(can_resume(work, session)))?,
        say!(bridge.config(), "cannot_resume", name = session.name)
    );
    let arguments = agents::of(session.agent).start_arguments(Some(&session.conversation));
    open_window(bridge, Session { warming_up: true, viewer: None, ..to_start_again(bridge, session).await? }, arguments)
        .await
}

/// Starts a second session on a copy of the conversation.
pub async fn fork(bridge: &Bridge, session: &Session) -> Result<Session> {
    let (config, agent) = (bridge.config(), agents::of(session.agent));
    let arguments = agent.controls().fork_arguments(&session.conversation);
    let arguments = arguments.with_context(|| say!(config, "agent_cannot", agent = agent.title(), what = "fork"))?;
    ensure!(bridge.look(|work| Ok(can_resume(work, session)))?, say!(config, "cannot_resume", name = session.name));
    ensure!(
        session.transcript_path.as_ref().is_some_and(|file| file.is_file()),
        say!(config, "nothing_said", name = session.name)
    );
    let Session { origin, choices, name, .. } = to_start_again(bridge, session).await?;
    let copy =
        Session { origin, choices, name, warming_up: true, ..Session::new(session.agent, session.project.clone()) };
    open_window(bridge, copy, arguments).await
}

/// A mode is confirmed for one start only.
async fn to_start_again(bridge: &Bridge, session: &Session) -> Result<Session> {
    let origin = Origin { home: agent_homes::home_for(bridge, session).await?, ..Origin::default() };
    let choices = Choices { mode: None, ..session.choices.clone() };
    Ok(Session { origin, choices, unhooked: false, ..session.clone() })
}

async fn open_window(bridge: &Bridge, mut session: Session, mut arguments: Vec<String>) -> Result<Session> {
    let launch = &bridge.config().launch;
    arguments.extend(choices::usual_arguments(&bridge.config(), &session));
    let job = job(bridge, &session, arguments)?;
    let (file, _) = replies::save_file(bridge, "job.json", &serde_json::to_vec(&job)?)?;
    let own = crate::program::own()?.to_string_lossy().into_owned();
    let title = bridge.look(|work| life::free_name(work, &session.name, &session.id))?;
    let (program, withheld) = ([own.as_str(), "launch-job", &file.to_string_lossy()], job.withheld());
    let opened = window::open(launch.tmux_socket.as_deref(), &launch.tmux_session, &title, program, &withheld).await;
    let (pane, pid) = opened.inspect_err(|_| drop(std::fs::remove_file(&file)))?;
    // One that is gone already is given a start time that no process has.
    let agent = process::identify(pid).unwrap_or(Process { pid, started: 0 });
    let opening = Some(Opening { pane: pane.clone(), process: agent, awaited_until: now() + AWAIT_START * 2 });
    session.origin = Origin { process: Some(agent), pane: Some(pane), home: session.origin.home, ..Origin::default() };
    (session.starting, session.seen_at) = (true, now());
    let id = bridge.work(|work| {
        // Its first hook may have been quicker.
        let choices = session.choices.clone();
        let mut session = Session { opening, choices, ..work.db.session_of_process(agent)?.unwrap_or(session) };
        life::bring_to_life(work, &mut session)?;
        work.db.touch(Topic::Sessions);
        work.db.save_session(&session).map(|()| session.id)
    })?;
    let _ = tokio::time::timeout(AWAIT_START, first_sign_of_life(bridge, &id)).await;
    let session = bridge.work(|work| {
        let mut session = work.session_called(&id)?;
        session.opening.iter_mut().for_each(|opening| opening.awaited_until = now());
        work.db.save_session(&session).map(|()| session)
    })?;
    if !session.is_live() && session.opening.is_none() {
        bail!("{}\n{}", say!(bridge.config(), "died_starting", name = session.name), session.last_message);
    }
    Ok(session)
}

/// Returns once the agent shows its input box or a dialog, or its death has been recorded.
async fn first_sign_of_life(bridge: &Bridge, id: &str) -> Result<()> {
    loop {
        let session = bridge.session(id)?;
        let (agent, screen) = (agents::of(session.agent), desk::own_screen(bridge, &session).await);
        let is_up = screen.is_ok_and(|(_, screen)| agent.view(&screen) != View::Other);
        if is_up || session.opening.is_none() || !bridge.store.read(|db| db.open_requests_of(id))?.is_empty() {
            return Ok(());
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
}
