//! Looking into a session's project from afar. Secrets stay on the machine.

use super::Bridge;
use crate::{
    config::say,
    model::{Refusal, Session},
    policy::paths::is_secret,
    terminal::git::{self, Changes},
};
use anyhow::{Context, Result, ensure};
use std::{io::Read, os::unix::fs::OpenOptionsExt, path::Path};

/// New files past these are only named.
const NEW_FILES: usize = 30;
const NEW_FILE_BYTES: usize = 64 << 10;

impl Bridge {
    /// The uncommitted changes, new files included, masked.
    pub async fn changes(&self, session: &Session) -> Result<Changes> {
        let is_hidden = |file: &Path| self.is_private(&session.project, &session.project.join(file));
        let mut changes = git::changes(&session.project, is_hidden).await?;
        for name in changes.untracked.iter().take(NEW_FILES) {
            if let Ok(Ok(text)) = self.read_file(session, name, NEW_FILE_BYTES).map(String::from_utf8) {
                let added: String = text.lines().map(|line| format!("+{line}\n")).collect();
                changes.diff += &format!("--- /dev/null\n+++ b/{name}\n{added}");
            }
        }
        changes.diff = self.config().mask(&changes.diff);
        Ok(changes)
    }

    /// A file inside the project. Text is masked.
    pub fn project_file(&self, session: &Session, name: &str) -> Result<Vec<u8>> {
        let bytes = self.read_file(session, name, self.config().files.limit())?;
        Ok(String::from_utf8(bytes).map_or_else(|other| other.into_bytes(), |text| self.config().mask(&text).into()))
    }

    fn is_private(&self, project: &Path, file: &Path) -> bool {
        let is_ours = |dir: &&std::path::PathBuf| dir.canonicalize().is_ok_and(|dir| file.starts_with(dir));
        is_secret(file)
            || file.strip_prefix(project).unwrap_or(file).iter().any(|part| part == ".git")
            || [&self.paths.state_dir, &self.paths.config_dir].iter().any(is_ours)
    }

    fn read_file(&self, session: &Session, name: &str, limit: usize) -> Result<Vec<u8>> {
        let why =
            |key| say!(self.config(), key, path = name, name = session.name, limit = self.config().files.max_megabytes);
        let project = session.project.canonicalize().ok().with_context(|| why("no_such_file"))?;
        let real = project.join(name).canonicalize().map_err(|_| Refusal::Unknown(why("no_such_file")))?;
        ensure!(real.starts_with(&project), why("file_outside"));
        ensure!(!self.is_private(&project, &real) && !is_secret(Path::new(name)), why("file_secret"));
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
