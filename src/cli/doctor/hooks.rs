//! Checking and mending an agent's hook lines.

use super::outdated;
use crate::{
    agents,
    agents::install::{self, Installation, Place},
    bridge::sessions::known_homes,
    cli::{
        install::{home_prefix, hook_program},
        install_mcp,
    },
    config::Paths,
    model::AgentKind,
};
use anyhow::{Context, Result, bail, ensure};
use std::path::PathBuf;

/// A settings file with hailer's hooks in it, or its plugin.
struct Installed {
    settings: Box<dyn Installation>,
    /// The value of the agent's home variable.
    home: Option<PathBuf>,
    in_project: bool,
}

/// The user's, this folder's, and those in the moved folders that `hailer install` has seen.
fn installed(paths: &Paths, kind: AgentKind) -> impl Iterator<Item = Result<Installed>> {
    let (agent, moved) = (agents::of(kind), known_homes(paths, kind));
    let usual = [false, true].map(|in_project| (agents::own_home(agent), in_project));
    let read = move |(home, in_project): (Option<PathBuf>, bool)| {
        let here = std::env::current_dir()?;
        let place = if in_project { Place::Project(&here) } else { Place::User(home.as_deref()) };
        let settings = install::read(agent, place)?;
        Ok((!settings.programs().is_empty()).then_some(Installed { settings, home, in_project }))
    };
    usual.into_iter().chain(moved.into_iter().map(|home| (Some(home), false))).map(read).filter_map(Result::transpose)
}

impl Installed {
    /// What is wrong with the program that the lines run.
    fn wrong_program(&self) -> Option<String> {
        let mut programs = self.settings.programs();
        programs.dedup();
        // A project's file may have come with a clone, so what it names is never run.
        let older = |program| if self.in_project { None } else { outdated::older(program) };
        programs.iter().find_map(|program| outdated::gone(program).or_else(|| older(program)))
    }
}

pub fn check(paths: &Paths, kind: AgentKind) -> Result<String> {
    let (agent, here, mut first) = (agents::of(kind), std::env::current_dir()?, None);
    for found in installed(paths, kind) {
        let found = found?;
        let (home, option) = (found.home.as_deref(), if found.in_project { " --project" } else { "" });
        let variable = home.map(|home| format!("{}={} ", agent.home_variable(), home.display())).unwrap_or_default();
        let mend = format!("run `hailer doctor --fix`, or `{variable}hailer install {}{option}`", kind.as_str());
        if let Some(program) = found.wrong_program() {
            bail!("they run {program}: {mend}");
        }
        if let Some((switch, file)) = agent.hooks_switch(home, &here) {
            bail!("{switch} in {} keeps them from running: take it out", file.display());
        }
        if let Some(missing) = found.settings.lacks()? {
            bail!("they are older than this version's, and lack {missing}: {mend}");
        }
        first.get_or_insert(found.settings.path().display().to_string());
    }
    first.with_context(|| format!("not installed: run `hailer install {}`", kind.as_str()))
}

/// Brings the lines that are there up to date. Where there are none, it adds none.
pub fn mend(paths: &Paths, kind: AgentKind) -> impl Iterator<Item = Result<String>> {
    installed(paths, kind).flatten().filter_map(move |found| mend_file(paths, kind, found).transpose())
}

fn mend_file(paths: &Paths, kind: AgentKind, mut found: Installed) -> Result<Option<String>> {
    let (agent, present) = (agents::of(kind), found.settings.program_text().unwrap_or_default());
    let has_moved = found.wrong_program().is_some();
    let program = if has_moved {
        let is_ours = home_prefix(paths)?.is_some_and(|prefix| present.starts_with(&prefix));
        ensure!(
            is_ours || !present.starts_with("HAILER_HOME="),
            "the hooks in {} are for another HAILER_HOME, so they were left alone: run this again with that one",
            found.settings.path().display()
        );
        hook_program(paths)?
    } else if found.settings.lacks()?.is_some() {
        present
    } else {
        return Ok(None);
    };
    let settings = &mut found.settings;
    settings.add(&program)?;
    if let Some(settings) = settings.as_settings().filter(|settings| settings.wraps_status_line()) {
        settings.wrap_status_line(&program)?;
    }
    if !settings.is_changed() {
        return Ok(None);
    }
    settings.write()?;
    if has_moved {
        let here = std::env::current_dir()?;
        let place = if found.in_project { Place::Project(&here) } else { Place::User(found.home.as_deref()) };
        install_mcp::mend(paths, agent, place)?;
    }
    Ok(Some(format!("updated the hooks in {}. {}", settings.path().display(), agent.after_install())))
}
