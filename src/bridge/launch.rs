//! Starting agents, only in the folders that the config lists.

use super::{Bridge, Work};
use crate::{
    agents,
    config::{Config, paths, say},
    model::*,
    terminal::{git, job::Job, process, tmux},
};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

const API_KEY: &str = "ANTHROPIC_API_KEY";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Start {
    pub project: String,
    pub agent: Option<AgentKind>,
    pub worktree: bool,
}

fn roots(config: &Config) -> Vec<PathBuf> {
    config.launch.folders.iter().filter_map(|folder| folder.canonicalize().ok()).collect()
}

/// The real folder, if it is under a listed one.
fn listed(config: &Config, folder: &Path) -> Option<PathBuf> {
    folder.canonicalize().ok().filter(|real| real.is_dir() && roots(config).iter().any(|root| real.starts_with(root)))
}

impl Work<'_> {
    pub fn can_resume(&self, session: &Session) -> bool {
        session.conversation.starts_with(char::is_alphanumeric) && listed(self.config, &session.project).is_some()
    }
}

impl Bridge {
    /// The listed folders that are repositories, and the folders in the others, most recently changed first.
    pub fn projects(&self) -> Result<Vec<PathBuf>> {
        let config = self.config();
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
    pub fn project_called(&self, name: &str) -> Result<PathBuf> {
        let (config, name) = (self.config(), Path::new(name));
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
    pub fn job(&self, session: &Session, arguments: Vec<String>) -> Result<Job> {
        let (config, name) = (self.config(), session.agent.as_str());
        let folder = listed(&config, &session.project);
        let folder =
            folder.with_context(|| say!(config, "no_such_project", name = session.project.to_string_lossy()))?;
        let program = process::find_program(name).with_context(|| say!(config, "no_program", name = name))?;
        ensure!(
            agents::install::is_installed(agents::of(session.agent), &folder),
            say!(config, "no_hooks", name = name)
        );
        let secrets =
            config.secrets().filter(|secret| !secret.is_empty()).map(|secret| secret.expose().into()).collect();
        let mut job = Job { program, arguments, folder, secrets, ..Job::default() };
        match config.launch.api_billing {
            true => job.set.extend(std::env::var(API_KEY).map(|key| (API_KEY.into(), key))),
            false => job.unset.push(API_KEY.into()),
        }
        Ok(job)
    }

    /// The session that `start` asks for, not yet stored or running.
    pub async fn plan_session(&self, start: &Start) -> Result<Session> {
        let mut session =
            Session::new(start.agent.unwrap_or(self.config().launch.agent), self.project_called(&start.project)?);
        self.job(&session, Vec::new())?;
        if start.worktree {
            session.name = self.look(|work| {
                work.free_name(&format!("{:.19}-{}", session.name.trim_start_matches('.'), random_id(4)), "")
            })?;
            session.project = git::add_worktree(&session.project, &session.name).await?;
        }
        Ok(session)
    }

    pub async fn launch(&self, start: &Start) -> Result<Session> {
        self.open_window(self.plan_session(start).await?, None).await
    }

    pub async fn resume(&self, session: &Session) -> Result<Session> {
        if session.is_live() || session.task {
            return Ok(session.clone());
        }
        ensure!(
            self.look(|work| Ok(work.can_resume(session)))?,
            say!(self.config(), "cannot_resume", name = session.name)
        );
        self.open_window(session.clone(), Some(&session.conversation)).await
    }

    async fn open_window(&self, mut session: Session, resume: Option<&str>) -> Result<Session> {
        let launch = &self.config().launch;
        let mut arguments = agents::of(session.agent).start_arguments(resume);
        arguments.extend(launch.arguments.get(&session.agent).cloned().unwrap_or_default());
        let job = self.job(&session, arguments)?;
        let (file, _) = self.save_file("job.json", &serde_json::to_vec(&job)?)?;
        // After an upgrade has replaced the file, Linux reports its old path with this mark.
        let own = std::env::current_exe()?.to_string_lossy().trim_end_matches(" (deleted)").to_owned();
        let title = self.look(|work| work.free_name(&session.name, &session.id))?;
        let (program, withheld) = ([own.as_str(), "launch-job", &file.to_string_lossy()], job.withheld());
        let opened =
            tmux::open_window(launch.tmux_socket.as_deref(), &launch.tmux_session, &title, program, &withheld).await;
        let (pane, pid) = opened.inspect_err(|_| drop(std::fs::remove_file(&file)))?;
        let agent = process::identify(pid).with_context(|| say!(self.config(), "has_ended", name = title))?;
        session.origin = Origin { process: Some(agent), pane: Some(pane), ..Origin::default() };
        (session.starting, session.warming_up, session.seen_at) = (true, resume.is_some(), now());
        self.work(|work| match work.db.session_of_process(agent)? {
            Some(quicker) => Ok(quicker),
            None => work.bring_to_life(&mut session).and_then(|()| work.db.save_session(&session)).map(|()| session),
        })
    }
}
