//! `hailer new`, `resume` and `task`, and what runs in a window that hailer opens.

use super::{
    confirm,
    output::{Format, age, cell, words_or_stdin},
};
use crate::{
    bridge::sessions::Start,
    config::Paths,
    ipc::client,
    model::{AgentKind, Choices},
    terminal::{job::Job, window},
    verbs,
    verbs::{SessionDetails, Verb},
};
use anyhow::{Context, Result};
use std::{os::unix::process::CommandExt, path::Path};

#[derive(clap::Args)]
pub struct Place {
    /// A folder under launch.folders, by name or path
    project: String,
    /// Work in a fresh git worktree
    #[arg(long, short)]
    worktree: bool,
    #[command(flatten)]
    choices: Choices,
    /// Do not ask before a mode that stops the agent from asking
    #[arg(long, short)]
    yes: bool,
}

#[derive(clap::Args)]
pub struct Prompt {
    /// The first prompt; `-` reads it from standard input
    prompt: Vec<String>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub struct New {
    /// Which agent to start [default: launch.agent in the config]
    #[arg(long)]
    agent: Option<AgentKind>,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    prompt: Prompt,
}

#[derive(clap::Args)]
pub struct Resume {
    /// A session's name or a conversation's id; without one, they are listed
    session: Option<String>,
    #[command(flatten)]
    prompt: Prompt,
}

#[derive(clap::Args)]
pub struct Fork {
    /// A session's name or a conversation's id
    session: String,
    #[command(flatten)]
    prompt: Prompt,
}

#[derive(clap::Args)]
pub struct Task {
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    prompt: Prompt,
}

impl Place {
    fn start(self, agent: Option<AgentKind>) -> Result<Start> {
        let (project, Self { worktree, choices, yes, .. }) = (from_here(&self.project)?, self);
        Ok(Start { project, agent, worktree, choices, confirmed: yes })
    }
}

/// The service does not know which folder we are in.
pub(super) fn from_here(project: &str) -> Result<String> {
    let is_relative = project.split('/').next().is_some_and(|first| matches!(first, "." | ".."));
    Ok(if is_relative { std::path::absolute(project)?.display().to_string() } else { project.into() })
}

impl Prompt {
    fn send<V: Verb<Output = SessionDetails>>(
        self,
        paths: &Paths,
        call: impl Fn(Option<String>, bool) -> V,
    ) -> Result<()> {
        let prompt = (!self.prompt.is_empty()).then(|| words_or_stdin(&self.prompt)).transpose()?;
        let session = confirm::call(paths, |confirmed| call(prompt.clone(), confirmed))?;
        self.format
            .value(&session, |one| format!("Started {} in {}.", cell(&one.session.name), cell(&one.session.project)));
        Ok(())
    }
}

pub fn new(paths: &Paths, New { agent, place, prompt }: New) -> Result<()> {
    let start = place.start(agent)?;
    prompt.send(paths, |prompt, confirmed| verbs::New { start: start.confirmed_if(confirmed), prompt })
}

pub fn resume(paths: &Paths, Resume { session, prompt }: Resume) -> Result<()> {
    let Some(session) = session else {
        let all = client::call(paths, verbs::Conversations)?;
        prompt.format.table(
            &all,
            "Nothing under launch.folders can be resumed.",
            ["ID", "NAME", "AGE", "TITLE"],
            |one| [one.id.clone(), one.name.clone(), age(one.at), one.title.clone()],
        );
        return Ok(());
    };
    prompt.send(paths, |prompt, _| verbs::Resume { session: session.clone(), prompt })
}

pub fn fork(paths: &Paths, Fork { session, prompt }: Fork) -> Result<()> {
    prompt.send(paths, |prompt, _| verbs::Fork { session: session.clone(), prompt })
}

pub fn task(paths: &Paths, Task { place, prompt }: Task) -> Result<()> {
    anyhow::ensure!(!prompt.prompt.is_empty(), "a task needs a prompt, as in `hailer task shop run the tests`");
    let start = place.start(None)?;
    prompt.send(paths, |prompt, confirmed| verbs::Task {
        start: start.confirmed_if(confirmed),
        prompt: prompt.unwrap_or_default(),
    })
}

/// Becomes the agent, so the pane's process is the agent's.
pub fn become_agent(file: &Path) -> Result<()> {
    super::block_on(async {
        window::keep_own().await;
        Ok(())
    })?;
    let job = Job::take(file)?;
    Err(job.command().exec()).with_context(|| format!("cannot run {}", job.program.display()))
}
