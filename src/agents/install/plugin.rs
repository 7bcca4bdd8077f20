//! A plugin's files. They are wholly hailer's, so they are replaced, not merged.

use super::Installation;
use crate::config::{encoding::read_text, paths::write_atomically};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// How the first file starts.
const MARK: &str = "// hailer's plugin";
/// The start of the line that says how to run hailer.
const LAUNCHER: &str = "const HAILER = ";

#[derive(Serialize, Deserialize)]
struct Launcher {
    program: String,
    home: Option<String>,
}

struct File {
    name: &'static str,
    source: &'static str,
    before: Option<String>,
    after: Option<String>,
}

pub struct Plugin {
    path: PathBuf,
    files: Vec<File>,
}

fn with_launcher(source: &str, launcher: &Launcher) -> Result<String> {
    let own = format!("{LAUNCHER}{};", serde_json::to_string(launcher)?);
    Ok(source.lines().flat_map(|line| [if line.starts_with(LAUNCHER) { &own } else { line }, "\n"]).collect())
}

impl Plugin {
    /// `path` is that of the first file.
    pub fn read(path: PathBuf, sources: &'static [(&'static str, &'static str)]) -> Result<Self> {
        let file = |&(name, source): &(&'static str, &'static str)| {
            let before = read_text(&path.with_file_name(name))?;
            anyhow::Ok(File { name, source, after: before.clone(), before })
        };
        let files: Vec<File> = sources.iter().map(file).collect::<Result<_>>()?;
        let is_ours = files.first().and_then(|first| first.before.as_ref()).is_none_or(|text| text.starts_with(MARK));
        ensure!(is_ours, "{} is not hailer's, so it was left alone; rename it and try again", path.display());
        Ok(Self { path, files })
    }

    /// None without the first file, which is the one that the agent loads.
    fn launcher(&self) -> Option<Launcher> {
        self.files.first()?.after.as_ref()?;
        let mut lines = self.files.iter().flat_map(|file| file.after.as_deref().unwrap_or_default().lines());
        serde_json::from_str(lines.find_map(|line| line.strip_prefix(LAUNCHER)?.strip_suffix(';'))?).ok()
    }

    fn changed(&self) -> impl DoubleEndedIterator<Item = (PathBuf, &Option<String>)> {
        let changed = self.files.iter().filter(|file| file.after != file.before);
        changed.map(|file| (self.path.with_file_name(file.name), &file.after))
    }
}

impl Installation for Plugin {
    fn path(&self) -> &Path {
        &self.path
    }

    fn add(&mut self, program: &str) -> Result<()> {
        let mut words = shlex::split(program).unwrap_or_default();
        let launcher = Launcher {
            program: words.pop().with_context(|| format!("{program} names no program"))?,
            home: words.iter().find_map(|word| word.strip_prefix("HAILER_HOME=")).map(Into::into),
        };
        for file in &mut self.files {
            file.after = Some(with_launcher(file.source, &launcher)?);
        }
        Ok(())
    }

    fn remove(&mut self) {
        self.files.iter_mut().for_each(|file| file.after = None);
    }

    fn programs(&self) -> Vec<PathBuf> {
        self.launcher().into_iter().map(|launcher| launcher.program.into()).collect()
    }

    fn program_text(&self) -> Option<String> {
        let Launcher { program, home } = self.launcher()?;
        let program = shlex::try_quote(&program).ok()?;
        match home {
            Some(home) => Some(format!("HAILER_HOME={} {program}", shlex::try_quote(&home).ok()?)),
            None => Some(program.into()),
        }
    }

    fn lacks(&self) -> Result<Option<String>> {
        let launcher = self.launcher().context("it does not say where hailer is")?;
        let is_current = |file: &&File| with_launcher(file.source, &launcher).ok() == file.after;
        let others: Vec<&str> = self.files.iter().filter(|file| !is_current(file)).map(|file| file.name).collect();
        Ok((!others.is_empty()).then(|| format!("its {}", others.join(", "))))
    }

    fn is_changed(&self) -> bool {
        self.changed().next().is_some()
    }

    fn preview(&self) -> Result<String> {
        let step = |(path, text): (PathBuf, &Option<String>)| match text {
            Some(text) => format!("Would write {}:\n{text}", path.display()),
            None => format!("Would remove {}.", path.display()),
        };
        Ok(self.changed().map(step).collect::<Vec<_>>().join("\n"))
    }

    fn write(&self) -> Result<Option<PathBuf>> {
        // The first file is never there without those that it imports.
        for (path, text) in self.changed().rev() {
            text.iter().try_for_each(|text| write_atomically(&path, text.as_bytes()))?;
        }
        for (path, _) in self.changed().filter(|(_, text)| text.is_none()) {
            std::fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
            // This fails, as it should, while the folder holds anything.
            let _ = path.parent().filter(|folder| Some(*folder) != self.path.parent()).map(std::fs::remove_dir);
        }
        Ok(None)
    }

    fn names(&self) -> Vec<String> {
        self.files.iter().map(|file| file.name.into()).collect()
    }
}
