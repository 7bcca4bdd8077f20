//! Giving orders to systemd, or to launchd on macOS.

use super::ON_MACOS;
use crate::{model::text::one_line, terminal::process::own_uid};
use anyhow::{Context, Result, ensure};
use std::{
    path::Path,
    process::{Command, Stdio},
    time::Duration,
};

/// `bootout` returns before launchd has let the old service go, and until it has, `bootstrap` fails.
const BOOTSTRAP_TRIES: u32 = 20;
const BETWEEN_TRIES: Duration = Duration::from_millis(500);

/// What it printed.
fn run(line: &[&str]) -> Result<String> {
    let output = Command::new(line[0]).args(&line[1..]).stdin(Stdio::null()).output();
    let output = output.with_context(|| format!("cannot run {}", line[0]))?;
    let errors = one_line(&String::from_utf8_lossy(&output.stderr), 300);
    ensure!(output.status.success(), "`{}` failed: {errors}", line.join(" "));
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

fn run_until_it_works(line: &[&str], tries: u32, pause: Duration) -> Result<String> {
    for _ in 1..tries {
        match run(line) {
            Ok(printed) => return Ok(printed),
            Err(_) => std::thread::sleep(pause),
        }
    }
    run(line)
}

fn systemctl(order: &[&str]) -> Result<String> {
    run(&[&["systemctl", "--user"], order].concat())
}

fn domain() -> String {
    format!("gui/{}", own_uid())
}

/// Has the service start at every login.
pub fn enable() -> Result<()> {
    if !ON_MACOS {
        systemctl(&["daemon-reload"])?;
        systemctl(&["enable", "hailer"])?;
    }
    Ok(())
}

/// launchd starts whatever is in its folder.
pub fn is_enabled() -> bool {
    ON_MACOS || systemctl(&["is-enabled", "hailer"]).is_ok()
}

/// Starts the service afresh from what `file` says now.
pub fn restart(file: &Path) -> Result<()> {
    if ON_MACOS {
        stop();
        let bootstrap = ["launchctl", "bootstrap", &domain(), &file.to_string_lossy()];
        run_until_it_works(&bootstrap, BOOTSTRAP_TRIES, BETWEEN_TRIES)?;
    } else {
        systemctl(&["daemon-reload"])?;
        systemctl(&["restart", "hailer"])?;
    }
    Ok(())
}

/// It is no error if the service is not running, or there is no manager to ask.
pub fn stop() {
    let _ = match ON_MACOS {
        true => run(&["launchctl", "bootout", &format!("{}/hailer", domain())]),
        false => systemctl(&["disable", "--now", "hailer"]),
    };
}

/// Has systemd forget a unit whose file is gone.
pub fn forget() {
    if !ON_MACOS {
        let _ = systemctl(&["daemon-reload"]);
    }
}

/// Whether the manager started this process, so that a restart would replace it.
pub fn runs(pid: u32) -> bool {
    match ON_MACOS {
        true => run(&["launchctl", "list", "hailer"]).is_ok_and(|job| job.contains(&format!("\"PID\" = {pid};"))),
        false => systemctl(&["show", "--property=MainPID", "--value", "hailer"])
            .is_ok_and(|main| main.trim() == pid.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_order_is_tried_until_it_works_or_the_tries_are_spent() {
        let fails_twice = r#"echo >>"$0"; [ "$(wc -l <"$0")" -gt 2 ] || { echo Bootstrap failed: 5 >&2; exit 5; }"#;
        for (tries, calls, works) in [(2, 2, false), (3, 3, true), (9, 3, true)] {
            let log = tempfile::NamedTempFile::new().unwrap();
            let line = ["sh", "-c", fails_twice, log.path().to_str().unwrap()];
            let result = run_until_it_works(&line, tries, Duration::ZERO);
            assert_eq!((result.is_ok(), std::fs::read(log.path()).unwrap().len()), (works, calls));
            assert!(result.err().is_none_or(|error| error.to_string().ends_with("Bootstrap failed: 5")));
        }
    }
}
