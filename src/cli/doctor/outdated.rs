//! Telling what an upgrade has left behind.

use crate::{cli::service::Unit, terminal::process::find_program, verbs};
use std::{
    cmp::Ordering,
    path::Path,
    process::{Command, Stdio},
};

const OWN: &str = env!("CARGO_PKG_VERSION");

/// How `version` compares with this binary's.
pub fn compare(version: &str) -> Ordering {
    let numbers = |text: &str| text.split(['.', '-', '+']).map_while(|part| part.parse().ok()).collect::<Vec<u64>>();
    numbers(version).cmp(&numbers(OWN))
}

/// Why the running service is older than this binary, if it is.
pub fn service(status: &verbs::Service) -> Option<String> {
    // A build from git may keep its version number. Linux marks the file that it has replaced.
    let file = std::fs::read_link(format!("/proc/{}/exe", status.pid));
    let is_replaced = file.is_ok_and(|file| file.to_string_lossy().ends_with(" (deleted)"));
    match compare(&status.version) {
        Ordering::Less => Some(format!("it is still version {}, and this is {OWN}", status.version)),
        _ => is_replaced.then(|| "its program has been replaced since it started".into()),
    }
}

/// What is wrong with the program that the unit runs.
pub fn unit_program(unit: &Unit) -> Option<String> {
    unit.program().and_then(|program| gone(&program).or_else(|| older(&program)))
}

pub fn gone(program: &Path) -> Option<String> {
    find_program(program).is_none().then(|| format!("{}, which is gone", program.display()))
}

/// For a hailer that another way of installing has left. This runs it, so it must come from the user's own files.
pub fn older(program: &Path) -> Option<String> {
    let printed = Command::new(find_program(program)?).arg("--version").stdin(Stdio::null()).output().ok()?.stdout;
    let version = str::from_utf8(&printed).ok()?.trim().strip_prefix("hailer ")?;
    compare(version).is_lt().then(|| format!("{}, which is still version {version}", program.display()))
}
