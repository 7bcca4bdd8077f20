//! `hailer install` and `hailer uninstall`.

use super::{install_mcp, output::print, service};
use crate::{
    agents,
    agents::install::{self, Installation, Place},
    bridge::sessions::note_home,
    config::{Paths, paths::env_path},
    model::AgentKind,
};
use anyhow::{Context, Result, ensure};
use clap::{ValueEnum, builder::PossibleValuesParser};
use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

#[derive(Default, clap::Args)]
pub struct Args {
    /// An agent, for its hooks, or `service` to run hailer at every login
    #[arg(value_parser = targets())]
    pub target: String,
    /// Use the project's settings instead of your own [default: this folder]
    #[arg(long, value_name = "DIR", num_args = 0..=1, default_missing_value = ".")]
    pub project: Option<PathBuf>,
    /// For Claude Code: wrap its status line, to learn the context's size, the cost and the plan's quota. With
    /// uninstall: undo only that
    #[arg(long, conflicts_with = "project")]
    pub status_line: bool,
    /// Also give the agent the tools notify, ask and send_file. With uninstall: take only those away
    #[arg(long)]
    pub mcp: bool,
    /// Print what would be written, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

/// In `install --project claude`, `--project` would take the agent's name for a folder's.
pub fn with_target_first(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_target = |word: &&OsString| word.to_str().is_some_and(|word| AgentKind::from_str(word, false).is_ok());
    if words.get(1).is_some_and(|command| command == "install" || command == "uninstall")
        && words.iter().filter(is_target).count() == 1
        && let Some(at) = words.windows(2).position(|pair| pair[0] == "--project" && is_target(&&pair[1]))
    {
        words.swap(at, at + 1);
    }
    words
}

fn targets() -> PossibleValuesParser {
    PossibleValuesParser::new(AgentKind::value_variants().iter().map(|kind| kind.as_str()).chain(["service"]))
}

fn quote(path: &Path) -> Result<String> {
    Ok(shlex::try_quote(path.to_str().context("a path is not UTF-8")?)?.into_owned())
}

/// What comes before the program in a hook line, if hailer's files are not in their usual place.
pub fn home_prefix(paths: &Paths) -> Result<Option<String>> {
    env_path("HAILER_HOME").map(|_| Ok(format!("HAILER_HOME={} ", quote(&paths.state_dir)?))).transpose()
}

/// The shell text with which a hook line runs this hailer.
pub fn hook_program(paths: &Paths) -> Result<String> {
    Ok(home_prefix(paths)?.unwrap_or_default() + &quote(&crate::program::own()?)?)
}

pub fn install(paths: &Paths, args: &Args) -> Result<()> {
    let Some((kind, mut settings)) = settings(args)? else { return service::install(paths, args.dry_run) };
    let program = hook_program(paths)?;
    settings.add(&program)?;
    if let Some(settings) = settings.as_settings().filter(|settings| args.status_line || settings.wraps_status_line()) {
        settings.wrap_status_line(&program)?;
    }
    save(&*settings, args, "Added hailer's hooks to", "hailer's hooks are already in")?;
    if let Some(home) = agents::own_home(agents::of(kind)).filter(|_| !args.dry_run) {
        note_home(paths, kind, &home)?;
    }
    if settings.is_changed() && !args.dry_run {
        print(agents::of(kind).after_install());
    }
    at_place(args, kind, |place| install_mcp::add(paths, agents::of(kind), place, args.mcp, args.dry_run))
}

pub fn uninstall(args: &Args) -> Result<()> {
    let Some((kind, mut settings)) = settings(args)? else { return service::uninstall(args.dry_run) };
    let is_whole = !args.status_line && !args.mcp;
    if let Some(settings) = settings.as_settings().filter(|_| args.status_line) {
        settings.unwrap_status_line();
        save(settings, args, "Took hailer out of the status line in", "hailer is not in the status line in")?;
    }
    if is_whole {
        settings.remove();
        save(&*settings, args, "Removed hailer's hooks from", "None of hailer's hooks are in")?;
    }
    if is_whole || args.mcp {
        at_place(args, kind, |place| install_mcp::remove(agents::of(kind), place, args.mcp, args.dry_run))?;
    }
    Ok(())
}

/// None for the service.
fn settings(args: &Args) -> Result<Option<(AgentKind, Box<dyn Installation>)>> {
    ensure!(
        !args.status_line || args.target == "claude",
        "--status-line is for Claude Code: `hailer install claude --status-line`"
    );
    let Ok(kind) = AgentKind::from_str(&args.target, false) else {
        ensure!(args.project.is_none(), "--project is for an agent's hooks; there is one service for all projects");
        ensure!(!args.mcp, "--mcp is for an agent, as in `hailer install claude --mcp`");
        return Ok(None);
    };
    Ok(Some((kind, at_place(args, kind, |place| install::read(agents::of(kind), place))?)))
}

/// Acts on the settings that the arguments name: the user's, or a project's.
fn at_place<T>(args: &Args, kind: AgentKind, act: impl FnOnce(Place) -> Result<T>) -> Result<T> {
    let project = args
        .project
        .as_ref()
        .map(|dir| dir.canonicalize().with_context(|| format!("there is no folder {}", dir.display())));
    let (project, home) = (project.transpose()?, agents::own_home(agents::of(kind)));
    act(project.as_deref().map_or(Place::User(home.as_deref()), Place::Project))
}

fn save(settings: &dyn Installation, args: &Args, done: &str, needless: &str) -> Result<()> {
    let path = settings.path().display();
    if !settings.is_changed() {
        print(format!("{needless} {path}."));
    } else if args.dry_run {
        print(settings.preview()?);
    } else {
        let backup = settings.write()?.map(|backup| format!(" The old file is kept as {}.", backup.display()));
        print(format!("{done} {path}.{}", backup.unwrap_or_default()));
    }
    Ok(())
}
