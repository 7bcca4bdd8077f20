//! Where hailer keeps its files.

use anyhow::{Context, Result};
use std::{
    env, fs, io,
    io::Write,
    os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt},
    path::{Path, PathBuf},
};

#[derive(Clone, Debug)]
pub struct Paths {
    pub config_dir: PathBuf,
    pub state_dir: PathBuf,
}

pub fn env_path(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

pub fn home() -> Result<PathBuf> {
    env::home_dir().context("no home folder is known: set HOME or HAILER_HOME")
}

pub fn xdg_config() -> Result<PathBuf> {
    env_path("XDG_CONFIG_HOME").map_or_else(|| Ok(home()?.join(".config")), Ok)
}

/// Expands a leading `~`, and takes a relative path from `base`.
pub fn expand(path: &Path, base: &Path) -> PathBuf {
    match (path.strip_prefix("~"), env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => base.join(path),
    }
}

/// Tells a file from another that has taken its name. None if there is none.
pub fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|found| (found.dev(), found.ino()))
}

pub fn create_private_dir(dir: &Path) -> io::Result<()> {
    fs::DirBuilder::new().recursive(true).mode(0o700).create(dir)
}

/// Replaces a file in one step, through any symlink. It keeps its mode; a new one is private.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let parent = |path: &Path| path.parent().unwrap_or(Path::new(".")).to_owned();
        let dangling = || fs::read_link(path).map(|target| parent(path).join(target));
        let target = fs::canonicalize(path).or_else(|_| dangling()).unwrap_or_else(|_| path.to_owned());
        create_private_dir(&parent(&target))?;
        let mut file = tempfile::NamedTempFile::new_in(parent(&target))?;
        file.write_all(bytes)?;
        if let Ok(old) = fs::metadata(&target) {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(&target)?;
        Ok(())
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

impl Paths {
    pub fn find() -> Result<Self> {
        if let Some(dir) = env_path("HAILER_HOME") {
            let dir = std::path::absolute(dir)?;
            return Ok(Self { config_dir: dir.clone(), state_dir: dir });
        }
        // Not XDG_STATE_HOME: systemd, ssh and tmux often disagree on it, and the hook must find the socket.
        Ok(Self { config_dir: xdg_config()?.join("hailer"), state_dir: home()?.join(".local/state/hailer") })
    }

    pub fn create_state_dir(&self) -> Result<()> {
        create_private_dir(&self.state_dir)
            .and_then(|()| fs::set_permissions(&self.state_dir, fs::Permissions::from_mode(0o700)))
            .with_context(|| format!("cannot make {} a private folder", self.state_dir.display()))
    }

    pub fn config(&self) -> PathBuf {
        self.config_dir.join("config.toml")
    }

    pub fn database(&self) -> PathBuf {
        self.state_dir.join("hailer.db")
    }

    /// The database as it was before an upgrade changed it.
    pub fn backups(&self) -> PathBuf {
        self.state_dir.join("backups")
    }

    pub fn socket(&self) -> PathBuf {
        self.state_dir.join("hailer.sock")
    }

    pub fn spool(&self) -> PathBuf {
        self.state_dir.join("spool")
    }

    /// What the owner sent, for the agent to read.
    pub fn files(&self) -> PathBuf {
        self.state_dir.join("files")
    }

    /// The whole of each card's text that is too long for the database.
    pub fn long_texts(&self) -> PathBuf {
        self.state_dir.join("long-texts")
    }

    /// Those that a plugin writes, for an agent that keeps none that hailer can read.
    pub fn transcripts(&self) -> PathBuf {
        self.state_dir.join("transcripts")
    }

    /// The service's copy of its rules, for hooks that cannot reach it.
    pub fn last_rules(&self) -> PathBuf {
        self.state_dir.join("last-rules.toml")
    }

    /// The settings and the storage of a hub's own broker.
    pub fn broker(&self) -> PathBuf {
        self.state_dir.join("broker")
    }

    pub fn models(&self) -> PathBuf {
        self.state_dir.join("models")
    }

    /// The settings folders, away from the usual ones, that hooks were installed in.
    pub fn agent_homes(&self) -> PathBuf {
        self.state_dir.join("agent-homes.json")
    }

    pub fn lock(&self) -> PathBuf {
        self.state_dir.join("hailer.lock")
    }
}
