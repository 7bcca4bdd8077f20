//! Looking at the disk, within a budget: where paths lead, and what a glob expands to.

use super::{
    glob::{self, Name},
    paths,
};
use crate::config::paths::expand;
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};

/// Names looked up, for one judgement. Reading a folder's entry counts as a quarter of one.
const BUDGET: usize = 3000;
const LOOKUP: usize = 4;

pub struct Disk {
    left: usize,
    real_folders: HashMap<PathBuf, Option<PathBuf>>,
}

impl Disk {
    pub fn new() -> Self {
        Self { left: BUDGET * LOOKUP, real_folders: HashMap::new() }
    }

    /// Something was left unseen.
    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    fn spend(&mut self, cost: usize) -> Option<()> {
        self.left = self.left.saturating_sub(cost);
        (self.left > 0).then_some(())
    }

    fn resolve(&mut self, path: &Path) -> Option<PathBuf> {
        self.spend(LOOKUP)?;
        let (folder, name) = path.parent().zip(path.file_name()).unwrap_or((path, "".as_ref()));
        if !self.real_folders.contains_key(folder) {
            self.spend(LOOKUP * folder.iter().count() / 2)?;
            self.real_folders.insert(folder.into(), paths::resolve(folder));
        }
        paths::resolve_from(self.real_folders.get(folder)?.clone()?, Path::new(name))
    }

    /// True if `test` holds wherever the path may lead. For allowing.
    pub fn always(&mut self, folder: &Path, path: &Path, test: impl Fn(&Path) -> bool) -> bool {
        let path = expand(path, folder);
        let mut holds = |path: &Path| self.resolve(path).is_some_and(|real| test(&real));
        path.is_absolute() && holds(&path) && (!paths::goes_up(&path) || holds(&paths::tidy(&path)))
    }

    /// The path as written, and anywhere that it may lead. For catching.
    pub fn places(&mut self, folder: &Path, path: &Path) -> Vec<PathBuf> {
        let path = expand(path, folder);
        let mut places = vec![paths::tidy(&path)];
        places.extend(self.resolve(&path));
        if paths::goes_up(&path) {
            places.extend(self.resolve(&paths::tidy(&path)));
        }
        places.dedup();
        places
    }

    /// All the words that a shell may make of `pattern`, and perhaps more. Cut short if the budget runs out.
    pub fn expand(&mut self, folder: &Path, pattern: &str) -> Vec<PathBuf> {
        let mut found = vec![PathBuf::from(if pattern.starts_with('/') { "/" } else { "" })];
        for piece in pattern.split('/').filter(|piece| !piece.is_empty()) {
            if found.is_empty() || self.spend(found.len()).is_none() {
                return Vec::new();
            }
            let name = Name::of_shell(piece);
            if name.is_literal() {
                found.iter_mut().for_each(|path| path.push(glob::unescape(piece)));
                continue;
            }
            // In zsh, `**` is any number of folders.
            let is_deep = piece == "**";
            let mut open = std::mem::take(&mut found);
            found.extend(open.iter().filter(|path| is_deep && !path.as_os_str().is_empty()).cloned());
            if is_deep && found.is_empty() {
                found.push(".".into());
            }
            let sees_hidden = piece.starts_with('.');
            while let Some(parent) = open.pop().filter(|_| self.spend(LOOKUP).is_some()) {
                let entries = expand(&parent, folder).read_dir().into_iter().flatten().flatten();
                for entry in entries.take_while(|_| self.spend(1).is_some()) {
                    let file = entry.file_name();
                    let text = file.to_string_lossy();
                    // Outside a UTF-8 locale, `?` is one byte.
                    let fits = name.matches(&text) || (!text.is_ascii() && piece.contains(['?', '[']));
                    if fits && (sees_hidden || !text.starts_with('.')) {
                        found.push(parent.join(&file));
                        if is_deep && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                            open.push(parent.join(&file));
                        }
                    }
                }
                // Older shells let `.*` match these.
                let dots = [".", ".."].into_iter().filter(|dots| sees_hidden && name.matches(dots));
                found.extend(dots.map(|dots| parent.join(dots)));
            }
        }
        found
    }
}
