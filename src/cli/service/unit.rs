//! The file that describes the service: a systemd user unit, or a launchd agent's property list.

use super::ON_MACOS;
use crate::config::{
    Paths,
    paths::{home, write_atomically, xdg_config},
};
use anyhow::{Context, Result};
use minijinja::value::Serde;
use std::path::{Path, PathBuf};

/// These would pass to the agents that the service starts. Release 0.1.0 set them.
const INHERITED: [&str; 4] = ["NoNewPrivileges", "RestrictSUIDSGID", "RestrictRealtime", "LockPersonality"];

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
    ["PATH", "HAILER_HOME", "XDG_CONFIG_HOME", "TMUX_TMPDIR", "LANG"].into_iter().filter_map(value).collect()
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('%', "%%").replace('\n', "\\n"))
}

/// What a new file holds.
pub fn text(program: &Path, paths: &Paths) -> Result<String> {
    let program = program.to_string_lossy();
    if ON_MACOS {
        let values = serde_json::json!({ "program": program, "environment": environment(paths), "log": paths.state_dir.join("hailer.log") });
        // The name turns escaping on.
        return Ok(minijinja::Environment::new().render_named_str(
            "plist.xml",
            include_str!("../../../launchd/hailer.plist"),
            Serde(values),
        )?);
    }
    let variables = environment(paths)
        .into_iter()
        .map(|(name, value)| format!("\nEnvironment={}", quote(&format!("{name}={value}"))));
    let start = format!("{} serve{}", quote(&program), variables.collect::<String>());
    Ok(include_str!("../../../systemd/hailer.service").replace("%h/.cargo/bin/hailer serve", &start))
}

/// The one that is installed.
pub struct Unit {
    pub path: PathBuf,
    text: String,
}

fn restriction_in(line: &str) -> Option<&'static str> {
    INHERITED.into_iter().find(|name| line.trim() == format!("{name}=yes"))
}

/// The program of an `ExecStart` line as hailer writes it. None for any other line, such as one with a wrapper.
fn program_in(line: &str) -> Option<PathBuf> {
    let [program, serve] = &shlex::split(line.strip_prefix("ExecStart=")?)?[..] else { return None };
    let program = match program.strip_prefix("%h/") {
        Some(rest) => home().ok()?.join(rest),
        None => program.replace("%%", "%").into(),
    };
    (serve == "serve" && program.is_absolute()).then_some(program)
}

impl Unit {
    /// The user's own, or else the package's if they have enabled that.
    pub fn read() -> Option<Self> {
        let own = file().ok()?;
        let packaged = own.with_file_name("default.target.wants").join("hailer.service").canonicalize();
        [own]
            .into_iter()
            .chain(packaged)
            .find_map(|path| Some(Self { text: std::fs::read_to_string(&path).ok()?, path }))
    }

    /// False for the package's.
    pub fn is_users_own(&self) -> bool {
        file().is_ok_and(|own| own == self.path)
    }

    pub fn program(&self) -> Option<PathBuf> {
        self.text.lines().find_map(program_in)
    }

    pub fn restriction(&self) -> Option<&'static str> {
        self.text.lines().find_map(restriction_in)
    }

    /// False if its service has another `HAILER_HOME`.
    pub fn serves(&self, paths: &Paths) -> bool {
        let home = |text: &str| text.lines().find(|line| line.contains("HAILER_HOME")).map(str::to_owned);
        text(Path::new(""), paths).is_ok_and(|fresh| home(&fresh) == home(&self.text))
    }

    /// Drops the restrictions, and has it run `program` if one is given. The other lines stay, since they may be the
    /// user's. Returns where the old file is kept.
    pub fn mend(&self, program: Option<&Path>) -> Result<PathBuf> {
        let mended = |line: &str| match program.filter(|_| program_in(line).is_some()) {
            Some(program) => format!("ExecStart={} serve\n", quote(&program.to_string_lossy())),
            None => format!("{line}\n"),
        };
        let text: String = self.text.lines().filter(|line| restriction_in(line).is_none()).map(mended).collect();
        let backup = self.path.with_added_extension("bak");
        std::fs::copy(&self.path, &backup).with_context(|| format!("cannot write the backup {}", backup.display()))?;
        write_atomically(&self.path, text.as_bytes())?;
        Ok(backup)
    }
}
