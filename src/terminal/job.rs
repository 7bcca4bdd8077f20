//! A program for hailer to start, and what its environment must not hold.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use std::{
    ffi::OsString,
    path::{Path, PathBuf},
    process::Command,
};

/// They describe the service's own surroundings, and would mislead an agent about its own.
const INHERITED: &[&str] = &[
    "NOTIFY_SOCKET",
    "WATCHDOG_PID",
    "WATCHDOG_USEC",
    "JOURNAL_STREAM",
    "INVOCATION_ID",
    "SYSTEMD_EXEC_PID",
    "MEMORY_PRESSURE_WATCH",
    "MEMORY_PRESSURE_WRITE",
    "CREDENTIALS_DIRECTORY",
    "CLAUDECODE",
    "CLAUDE_CODE_ENTRYPOINT",
];

#[derive(Default, Serialize, Deserialize)]
pub struct Job {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    pub set: Vec<(String, String)>,
    pub unset: Vec<String>,
    /// A variable that holds one of these is dropped, whatever its name.
    pub secrets: Vec<String>,
}

impl Job {
    /// The variables of this process that the program must not get.
    pub fn withheld(&self) -> Vec<OsString> {
        let holds_secret = |value: &str| {
            self.secrets
                .iter()
                .any(|secret| if secret.len() < 8 { value.trim() == secret } else { value.contains(secret) })
        };
        let telling = std::env::vars_os().filter(|(_, value)| holds_secret(&value.to_string_lossy()));
        let named = INHERITED.iter().copied().chain(self.unset.iter().map(String::as_str));
        telling.map(|(name, _)| name).chain(named.map(Into::into)).collect()
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        for name in self.withheld() {
            command.env_remove(name);
        }
        command.args(&self.arguments).current_dir(&self.folder).env("PWD", &self.folder).envs(self.set.clone());
        command
    }

    /// Reads and removes a job that was left for a new pane. tmux gives that pane an environment of its own, which
    /// only a process inside it can clean.
    pub fn take(file: &Path) -> Result<Self> {
        let bytes = std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
        let job = serde_json::from_slice(&bytes)?;
        std::fs::remove_file(file)?;
        Ok(job)
    }
}
