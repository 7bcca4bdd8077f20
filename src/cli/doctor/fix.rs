//! `hailer doctor --fix`. It mends only what is installed already, and never changes a setting or cuts work off.

use super::{hooks, outdated};
use crate::{
    cli::service::{Unit, manager},
    config::{Config, Paths},
    ipc::client,
    model::AgentKind,
    program,
    store::Store,
    terminal::process,
    verbs,
};
use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use std::{
    fs,
    os::unix::fs::PermissionsExt,
    time::{Duration, Instant},
};

const UP_WITHIN: Duration = Duration::from_secs(20);

/// Each thing that was mended, or why it was not.
pub fn run(paths: &Paths) -> Vec<Result<String>> {
    let mut done = Vec::from_iter(make_config_private(paths).transpose());
    for kind in AgentKind::value_variants() {
        done.extend(hooks::mend(paths, *kind));
    }
    let unit = Unit::read().filter(|unit| unit.serves(paths));
    let mended = unit.as_ref().and_then(|unit| mend_unit(unit).transpose());
    let has_new_unit = matches!(mended, Some(Ok(_)));
    done.extend(mended);
    done.extend(restart(paths, unit.as_ref(), has_new_unit).transpose());
    done
}

fn make_config_private(paths: &Paths) -> Result<Option<String>> {
    let file = paths.config();
    let mode = file.metadata().map_or(0, |found| found.permissions().mode());
    if mode & 0o077 == 0 {
        return Ok(None);
    }
    fs::set_permissions(&file, fs::Permissions::from_mode(mode & 0o700))
        .with_context(|| format!("cannot make {} private", file.display()))?;
    Ok(Some(format!("made {} private", file.display())))
}

fn mend_unit(unit: &Unit) -> Result<Option<String>> {
    let program = outdated::unit_program(unit).map(|_| program::own()).transpose()?;
    if program.is_none() && unit.restriction().is_none() {
        return Ok(None);
    }
    ensure!(unit.is_users_own(), "{} is the system's: run `hailer install service`", unit.path.display());
    let backup = unit.mend(program.as_deref())?;
    Ok(Some(format!("updated {}. The old file is kept as {}.", unit.path.display(), backup.display())))
}

fn restart(paths: &Paths, unit: Option<&Unit>, has_new_unit: bool) -> Result<Option<String>> {
    let status = client::call(paths, verbs::Status).ok();
    let unit = match (&status, unit) {
        (None, None) => return Ok(None),
        (None, Some(unit)) => unit,
        (Some(status), _) if !has_new_unit && outdated::service(status).is_none() => return Ok(None),
        (Some(status), Some(unit)) if manager::runs(status.pid) => unit,
        (Some(status), _) => bail!("the service (pid {}) was started by hand, so restart it yourself", status.pid),
    };
    let config = Config::load(paths).and_then(|config| crate::schedule::check(&config));
    config.context("the service was left as it is, since it would not start with these settings")?;
    if let Some(task) = running_task(paths) {
        bail!(
            "the service was not restarted, since that would cut off the task {task}: run this again when it is done"
        );
    }
    manager::restart(&unit.path)?;
    // launchd does not wait for it.
    let deadline = Instant::now() + UP_WITHIN;
    while let Err(error) = client::call(paths, verbs::Status) {
        ensure!(Instant::now() < deadline, error);
        std::thread::sleep(Duration::from_millis(100));
    }
    Ok(Some(if status.is_some() { "restarted the service" } else { "started the service" }.into()))
}

fn running_task(paths: &Paths) -> Option<String> {
    let sessions = Store::open_to_read(&paths.database()).ok()??.read(|db| db.live_sessions()).ok()?;
    let mut tasks = sessions.into_iter().filter(|one| one.task);
    tasks.find(|task| task.origin.process.is_some_and(process::is_alive)).map(|task| task.name)
}
