//! Putting hailer into an agent, and taking it out again.

mod plugin;
mod settings;

pub use settings::Settings;

use super::{Agent, Hooks};
use crate::config::paths::write_atomically;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

/// Whose settings.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    /// With the value of the agent's home variable.
    User(Option<&'a Path>),
    Project(&'a Path),
}

impl Place<'_> {
    /// The file that holds the agent's hooks there.
    pub fn file(self, agent: &dyn Agent) -> Result<PathBuf> {
        Ok(match self {
            Self::User(home) => agent.settings_dir(home)?.join(agent.user_file()),
            Self::Project(project) => project.join(agent.project_file()),
        })
    }
}

/// What one place has of hailer, with changes that are not written yet.
pub trait Installation {
    fn path(&self) -> &Path;

    /// `program` is the shell text that runs hailer.
    fn add(&mut self, program: &str) -> Result<()>;

    fn remove(&mut self);

    /// The programs that it runs. Empty if hailer is not installed here.
    fn programs(&self) -> Vec<PathBuf>;

    /// The shell text with which it runs hailer.
    fn program_text(&self) -> Option<String>;

    /// What this version would install, and is not there.
    fn lacks(&self) -> Result<Option<String>>;

    fn is_changed(&self) -> bool;

    /// What `write` would do.
    fn preview(&self) -> Result<String>;

    /// Returns where the old file was copied to, if it was.
    fn write(&self) -> Result<Option<PathBuf>>;

    /// The names, in the folder of `path`, of all that it writes.
    fn names(&self) -> Vec<String>;

    /// For what only a settings file has.
    fn as_settings(&mut self) -> Option<&mut Settings> {
        None
    }
}

pub fn read(agent: &dyn Agent, place: Place) -> Result<Box<dyn Installation>> {
    let path = place.file(agent)?;
    Ok(match agent.hooks() {
        Hooks::Lines(lines) => Box::new(Settings::read(&path, lines, agent.settings_may_have_comments())?),
        Hooks::Plugin(files) => Box::new(plugin::Plugin::read(path, files)?),
    })
}

pub fn is_installed(agent: &dyn Agent, place: Place) -> bool {
    read(agent, place).is_ok_and(|found| !found.programs().is_empty())
}

/// Gives a new worktree the hooks that its project has in a file that git does not track.
pub fn copy_to_worktree(agent: &dyn Agent, project: &Path, tree: &Path) -> Result<()> {
    let Some(program) = read(agent, Place::Project(project))?.program_text() else { return Ok(()) };
    let mut copy = read(agent, Place::Project(tree))?;
    if !copy.programs().is_empty() {
        return Ok(());
    }
    let is_new = !copy.path().exists();
    copy.add(&program)?;
    // git has the old file.
    copy.write()?.map(std::fs::remove_file).transpose()?;
    // It holds a path on this machine, so the agent must not commit it.
    let ignore = copy.path().with_file_name(".gitignore");
    if is_new && !ignore.exists() {
        let names: String = copy.names().iter().map(|name| format!("/{name}\n")).collect();
        write_atomically(&ignore, format!("/.gitignore\n{names}").as_bytes())?;
    }
    Ok(())
}

/// Returns where the old file was copied to, if there was one.
pub fn write_with_backup(path: &Path, text: &str) -> Result<Option<PathBuf>> {
    let name =
        |n: u32| format!("{}.hailer{}.bak", path.display(), if n == 1 { String::new() } else { format!("-{n}") });
    let backup = (1..).map(|n| PathBuf::from(name(n))).find(|path| !path.exists()).filter(|_| path.exists());
    if let Some(backup) = &backup {
        std::fs::copy(path, backup).with_context(|| format!("cannot write the backup {}", backup.display()))?;
    }
    write_atomically(path, text.as_bytes())?;
    Ok(backup)
}
