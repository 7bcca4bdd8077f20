//! Installing the service: a systemd user unit, or a launchd agent on macOS.

pub mod manager;
mod unit;

use super::output::print;
use crate::{
    config::{Paths, paths::write_atomically},
    program,
};
use anyhow::{Context, Result};
pub use unit::Unit;

const ON_MACOS: bool = cfg!(target_os = "macos");

pub fn install(paths: &Paths, dry_run: bool) -> Result<()> {
    let (file, text) = (unit::file()?, unit::text(&program::own()?, paths)?);
    if dry_run {
        print(format!("Would write {}:\n{text}", file.display()));
        return Ok(());
    }
    paths.create_state_dir()?;
    write_atomically(&file, text.as_bytes())?;
    print(format!("Wrote {}.", file.display()));
    match manager::enable().and_then(|()| manager::restart(&file)) {
        Ok(()) => print("The service is running."),
        Err(error) => print(format!(
            "The service is not started yet: {error:#}\nMend that, and run `hailer install service` again in a login session."
        )),
    }
    if !ON_MACOS {
        print("To keep it running after you log out, turn lingering on: loginctl enable-linger");
    }
    Ok(())
}

pub fn uninstall(dry_run: bool) -> Result<()> {
    let Some(unit) = Unit::read() else {
        print("The service is not installed.");
        return Ok(());
    };
    let file = unit.path.display();
    match (unit.is_users_own(), dry_run) {
        (true, true) => print(format!("Would stop the service and remove {file}.")),
        (false, true) => print(format!("Would stop the service and disable {file}.")),
        (true, false) => {
            manager::stop();
            std::fs::remove_file(&unit.path).with_context(|| format!("cannot remove {file}"))?;
            manager::forget();
            print(format!("Removed {file}. Your config and history are kept."));
        }
        (false, false) => {
            manager::stop();
            anyhow::ensure!(Unit::read().is_none(), "in a login session, run `systemctl --user disable --now hailer`");
            print(format!("Disabled {file}. Your config and history are kept."));
        }
    }
    Ok(())
}
