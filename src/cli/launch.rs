//! `hailer new`, `resume` and `task`, and what runs in a window that hailer opens.

use super::output::{Format, cell, words_or_stdin};
use crate::{
    bridge::Start,
    config::Paths,
    ipc::{calls::Call, client},
    model::AgentKind,
    terminal::job::Job,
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
    /// [default: launch.agent]
    #[arg(long)]
    agent: Option<AgentKind>,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    prompt: Prompt,
}

#[derive(clap::Args)]
pub struct Resume {
    /// A name from `hailer sessions --all`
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
        // The service does not know which folder we are in.
        let is_from_here = self.project.split('/').next().is_some_and(|first| matches!(first, "." | ".."));
        let project =
            if is_from_here { std::path::absolute(self.project)?.display().to_string() } else { self.project };
        Ok(Start { project, agent, worktree: self.worktree })
    }
}

impl Prompt {
    fn send(self, paths: &Paths, call: impl FnOnce(Option<String>) -> Call) -> Result<()> {
        let prompt = (!self.prompt.is_empty()).then(|| words_or_stdin(&self.prompt)).transpose()?;
        let session = client::call(paths, call(prompt))?;
        self.format.value(&session, |one| format!("Started {} in {}.", cell(&one["name"]), cell(&one["project"])));
        Ok(())
    }
}

pub fn new(paths: &Paths, New { agent, place, prompt }: New) -> Result<()> {
    let start = place.start(agent)?;
    prompt.send(paths, |prompt| Call::New { start, prompt })
}

pub fn resume(paths: &Paths, Resume { session, prompt }: Resume) -> Result<()> {
    prompt.send(paths, |prompt| Call::Resume { session, prompt })
}

pub fn task(paths: &Paths, Task { place, prompt }: Task) -> Result<()> {
    anyhow::ensure!(!prompt.prompt.is_empty(), "a task needs a prompt, as in `hailer task shop run the tests`");
    let start = place.start(None)?;
    prompt.send(paths, |prompt| Call::Task { start, prompt: prompt.unwrap_or_default() })
}

/// Becomes the agent, so the pane's process is the agent's.
pub fn become_agent(file: &Path) -> Result<()> {
    let job = Job::take(file)?;
    Err(job.command().exec()).with_context(|| format!("cannot run {}", job.program.display()))
}
