//! `hailer install` and `hailer uninstall`.

use super::{output::print, service};
use crate::{
    agents::{self, install::Settings},
    config::{Paths, paths::env_path},
    model::AgentKind,
};
use anyhow::{Context, Result, ensure};
use clap::{ValueEnum, builder::PossibleValuesParser};
use std::path::PathBuf;

#[derive(Default, clap::Args)]
pub struct Args {
    #[arg(value_parser = targets())]
    pub target: String,
    /// Use the project's settings instead of your own [default: this folder]
    #[arg(long, value_name = "DIR", num_args = 0..=1, default_missing_value = ".")]
    pub project: Option<PathBuf>,
    /// Print what would be written, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

fn targets() -> PossibleValuesParser {
    PossibleValuesParser::new(AgentKind::value_variants().iter().map(|kind| kind.as_str()).chain(["service"]))
}

pub fn install(paths: &Paths, args: &Args) -> Result<()> {
    let Some((kind, mut settings)) = settings(args)? else { return service::install(paths, args.dry_run) };
    let quote =
        |path: &PathBuf| anyhow::Ok(shlex::try_quote(path.to_str().context("a path is not UTF-8")?)?.into_owned());
    let mut program = quote(&std::env::current_exe()?)?;
    if env_path("HAILER_HOME").is_some() {
        program = format!("HAILER_HOME={} {program}", quote(&paths.state_dir)?);
    }
    settings.add(agents::of(kind), &program)?;
    save(&settings, args, "Added hailer's hooks to", "hailer's hooks are already in")?;
    if settings.is_changed() && !args.dry_run {
        print(agents::of(kind).after_install());
    }
    Ok(())
}

pub fn uninstall(args: &Args) -> Result<()> {
    let Some((_, mut settings)) = settings(args)? else { return service::uninstall(args.dry_run) };
    settings.remove();
    save(&settings, args, "Removed hailer's hooks from", "None of hailer's hooks are in")
}

/// None for the service.
fn settings(args: &Args) -> Result<Option<(AgentKind, Settings)>> {
    let Ok(kind) = AgentKind::from_str(&args.target, false) else {
        ensure!(args.project.is_none(), "--project is for an agent's hooks; there is one service for all projects");
        return Ok(None);
    };
    let project = args
        .project
        .as_ref()
        .map(|dir| dir.canonicalize().with_context(|| format!("there is no folder {}", dir.display())));
    Ok(Some((kind, Settings::read(agents::of(kind), project.transpose()?.as_deref())?)))
}

fn save(settings: &Settings, args: &Args, done: &str, needless: &str) -> Result<()> {
    let path = settings.path.display();
    if !settings.is_changed() {
        print(format!("{needless} {path}."));
    } else if args.dry_run {
        print(format!("Would write {path}:\n{}", settings.text()?));
    } else {
        let backup = settings.write()?.map(|backup| format!(" The old file is kept as {}.", backup.display()));
        print(format!("{done} {path}.{}", backup.unwrap_or_default()));
    }
    Ok(())
}
