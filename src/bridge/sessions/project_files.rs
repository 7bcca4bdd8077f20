//! Looking into a session's project from afar. Secrets stay on the machine.

use crate::{
    bridge::Bridge,
    config::{Config, Secret, say},
    model::{Refusal, Session},
    redact,
    redact::is_secret,
    terminal::{git, git::Changes},
};
use anyhow::{Context, Result, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{
    io::Read,
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
    sync::Arc,
};
use tokio::task::spawn_blocking;

/// New files past these are only named.
const NEW_FILES: usize = 30;
const LISTED: usize = 5000;
const NEW_FILE_BYTES: usize = 64 << 10;

/// A session's files, with all that it takes to read them away from the service's thread.
pub(super) struct Project {
    pub(super) tree: PathBuf,
    session_name: String,
    config: Arc<Config>,
    /// hailer's own folders.
    ours: Vec<PathBuf>,
}

/// The project, or the worktree of it that the agent has entered.
pub(super) async fn tree_of(session: &Session) -> PathBuf {
    match session.cwd.as_ref().filter(|cwd| **cwd != session.project) {
        Some(cwd) => git::other_worktree(&session.project, cwd).await.unwrap_or_else(|| session.project.clone()),
        None => session.project.clone(),
    }
}

/// The uncommitted changes, new files included, masked.
pub async fn changes(bridge: &Bridge, session: &Session) -> Result<Changes> {
    let (project, runtime) = (project_of(bridge, session).await, tokio::runtime::Handle::current());
    spawn_blocking(move || runtime.block_on(project.changes())).await?
}

/// A file inside the project, masked.
pub async fn project_file(bridge: &Bridge, session: &Session, name: &str) -> Result<Vec<u8>> {
    let (project, name) = (project_of(bridge, session).await, name.to_owned());
    spawn_blocking(move || project.masked_file(&name)).await?
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Listing {
    /// From the project's root, which is itself empty.
    pub path: String,
    /// Folders first. What `get` would refuse is left out.
    pub entries: Vec<Listed>,
    /// There are more than are given.
    pub cut: bool,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Listed {
    pub name: String,
    pub is_folder: bool,
    pub size: u64,
}

pub async fn list_folder(bridge: &Bridge, session: &Session, name: &str) -> Result<Listing> {
    let (project, name) = (project_of(bridge, session).await, name.to_owned());
    spawn_blocking(move || project.list(&name)).await?
}

pub(super) async fn project_of(bridge: &Bridge, session: &Session) -> Project {
    let ours = [&bridge.paths.state_dir, &bridge.paths.config_dir].iter().flat_map(|dir| dir.canonicalize()).collect();
    Project { tree: tree_of(session).await, session_name: session.name.clone(), config: bridge.config(), ours }
}

impl Project {
    async fn changes(&self) -> Result<Changes> {
        let mut changes = git::changes(&self.tree, |file| self.is_private(&self.tree, &self.tree.join(file))).await?;
        if changes.cut {
            changes.diff += "@@ cut here: the rest is not shown @@\n";
        }
        for name in changes.untracked.iter().take(NEW_FILES) {
            if let Some(text) = self.read(name, NEW_FILE_BYTES).ok().as_deref().and_then(redact::as_text) {
                changes.diff += &format!("--- /dev/null\n+++ b/{name}\n");
                changes.diff.extend(text.lines().flat_map(|line| ["+", line, "\n"]));
            }
        }
        // Where git is told that UTF-16 is text, the zeros would keep its secrets from being found.
        changes.diff = redact::masked(&changes.diff.replace('\0', ""), &self.own_secrets()).into_owned();
        Ok(changes)
    }

    pub(super) fn masked_file(&self, name: &str) -> Result<Vec<u8>> {
        let bytes = self.read(name, self.config.files.limit())?;
        redact::masked_file(bytes, &self.own_secrets()).with_context(|| self.why("file_holds_secret", name))
    }

    pub(super) fn own_secrets(&self) -> Vec<&str> {
        self.config.secrets().map(Secret::expose).collect()
    }

    pub(super) fn why(&self, key: &str, name: &str) -> String {
        say!(self.config, key, path = name, name = self.session_name, limit = self.config.files.max_megabytes)
    }

    fn is_private(&self, project: &Path, file: &Path) -> bool {
        is_secret(file)
            || file.strip_prefix(project).unwrap_or(file).iter().any(|part| part == ".git")
            || self.ours.iter().any(|dir| file.starts_with(dir))
    }

    /// The project's real path, and that of `name` in it, if that may leave the machine.
    pub(super) fn resolve(&self, name: &str) -> Result<(PathBuf, PathBuf)> {
        let why = |key| self.why(key, name);
        let project = self.tree.canonicalize().ok().with_context(|| why("no_such_file"))?;
        let real = project.join(name).canonicalize().map_err(|_| Refusal::Unknown(why("no_such_file")))?;
        ensure!(real.starts_with(&project), why("file_outside"));
        // A secret folder is known by what would be in it.
        let probe = if real.is_dir() { real.join("x") } else { real.clone() };
        ensure!(!self.is_private(&project, &probe) && !is_secret(Path::new(name)), why("file_secret"));
        Ok((project, real))
    }

    fn list(&self, name: &str) -> Result<Listing> {
        let (project, real) = self.resolve(name)?;
        let (path, all) =
            (real.strip_prefix(&project)?, real.read_dir().with_context(|| self.why("not_a_folder", name))?);
        let names: Vec<_> =
            all.flatten().filter_map(|entry| entry.file_name().into_string().ok()).take(LISTED + 1).collect();
        let listed = |name: &String| {
            let found = self.resolve(path.join(name).to_str()?).ok()?.1.metadata().ok()?;
            let (is_folder, size) = (found.is_dir(), if found.is_dir() { 0 } else { found.len() });
            (is_folder || found.is_file()).then(|| Listed { name: name.clone(), is_folder, size })
        };
        let mut entries: Vec<_> = names.iter().take(LISTED).filter_map(listed).collect();
        entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.starts_with('.'), entry.name.to_lowercase()));
        Ok(Listing { path: path.to_string_lossy().into(), entries, cut: names.len() > LISTED })
    }

    pub(super) fn read(&self, name: &str, limit: usize) -> Result<Vec<u8>> {
        let (why, (_, real)) = (|key| self.why(key, name), self.resolve(name)?);
        // Not blocking, since opening a pipe would never end.
        let file = std::fs::File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(&real);
        let file = file.with_context(|| format!("cannot read {name}"))?;
        ensure!(file.metadata()?.is_file(), why("not_a_file"));
        let mut bytes = Vec::new();
        file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() <= limit, why("file_too_big"));
        Ok(bytes)
    }
}
