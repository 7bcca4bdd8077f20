//! Installing the service: a systemd user unit, or a launchd agent on macOS.

use super::output::print;
use crate::{
    config::{
        Paths,
        paths::{home, write_atomically, xdg_config},
    },
    terminal::process::own_uid,
};
use anyhow::{Context, Result};
use minijinja::value::Serde;
use std::{
    path::PathBuf,
    process::{Command, Stdio},
};

const ON_MACOS: bool = cfg!(target_os = "macos");

pub fn file() -> Result<PathBuf> {
    Ok(if ON_MACOS {
        home()?.join("Library/LaunchAgents/hailer.plist")
    } else {
        xdg_config()?.join("systemd/user/hailer.service")
    })
}

/// A service starts with almost no environment, and must still find tmux, the agents and its own files.
fn environment(paths: &Paths) -> Vec<(&'static str, String)> {
    let value = |name| match (name, std::env::var(name).ok().filter(|value| !value.is_empty())?) {
        ("HAILER_HOME", _) => Some((name, paths.state_dir.to_string_lossy().into_owned())),
        found => Some(found),
    };
    ["PATH", "HAILER_HOME", "XDG_CONFIG_HOME", "TMUX_TMPDIR"].into_iter().filter_map(value).collect()
}

fn unit(program: &str, paths: &Paths) -> String {
    let quote = |text: &str| {
        format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('%', "%%").replace('\n', "\\n"))
    };
    let variables = environment(paths)
        .into_iter()
        .map(|(name, value)| format!("\nEnvironment={}", quote(&format!("{name}={value}"))));
    let start = format!("{} serve{}", quote(program), variables.collect::<String>());
    include_str!("../../systemd/hailer.service").replace("%h/.cargo/bin/hailer serve", &start)
}

fn plist(program: &str, paths: &Paths) -> Result<String> {
    let values = serde_json::json!({ "program": program, "environment": environment(paths), "log": paths.state_dir.join("hailer.log") });
    // The name turns escaping on.
    Ok(minijinja::Environment::new().render_named_str(
        "plist.xml",
        include_str!("../../launchd/hailer.plist"),
        Serde(values),
    )?)
}

fn succeeds(line: &[&str]) -> bool {
    Command::new(line[0]).args(&line[1..]).stdin(Stdio::null()).output().is_ok_and(|output| output.status.success())
}

pub fn install(paths: &Paths, dry_run: bool) -> Result<()> {
    let program = std::env::current_exe()?.to_string_lossy().into_owned();
    let (file, text) = (file()?, if ON_MACOS { plist(&program, paths)? } else { unit(&program, paths) });
    if dry_run {
        print(format!("Would write {}:\n{text}", file.display()));
        return Ok(());
    }
    paths.create_state_dir()?;
    write_atomically(&file, text.as_bytes())?;
    print(format!("Wrote {}.", file.display()));
    let (domain, file) = (format!("gui/{}", own_uid()), file.to_string_lossy());
    let steps: &[&[&str]] = if ON_MACOS {
        stop();
        &[&["launchctl", "bootstrap", &domain, &file]]
    } else {
        &[
            &["systemctl", "--user", "daemon-reload"],
            &["systemctl", "--user", "enable", "hailer"],
            &["systemctl", "--user", "restart", "hailer"],
        ]
    };
    match steps.iter().position(|step| !succeeds(step)) {
        None => print("The service is running."),
        Some(failed) => {
            let rest: Vec<String> = steps[failed..].iter().map(|step| step.join(" ")).collect();
            print(format!("The service is not started yet. In a login session, run:\n  {}", rest.join("\n  ")));
        }
    }
    if !ON_MACOS {
        print("To keep it running after you log out, turn lingering on: loginctl enable-linger");
    }
    Ok(())
}

fn stop() {
    match ON_MACOS {
        true => succeeds(&["launchctl", "bootout", &format!("gui/{}/hailer", own_uid())]),
        false => succeeds(&["systemctl", "--user", "disable", "--now", "hailer"]),
    };
}

pub fn uninstall(dry_run: bool) -> Result<()> {
    let file = file()?;
    if !file.exists() {
        print("The service is not installed.");
    } else if dry_run {
        print(format!("Would stop the service and remove {}.", file.display()));
    } else {
        stop();
        std::fs::remove_file(&file).with_context(|| format!("cannot remove {}", file.display()))?;
        print(format!("Removed {}. Your config and history are kept.", file.display()));
    }
    Ok(())
}
