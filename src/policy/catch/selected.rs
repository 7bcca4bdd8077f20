//! A search for `*.yml` reads `config/prod.yml`. The rules' own files are tried, since the tree may be huge.

use super::Search;
use crate::{
    config::paths::expand,
    policy::{
        glob::{self, Glob, Name},
        paths,
        searches::Selection,
    },
};
use std::path::{Path, PathBuf};

const LIMIT: usize = 64;
const MAY_SELECT: &str = "a glob that may select a file that a rule protects";

impl Search<'_> {
    pub(super) fn selection(&mut self, folder: &Path, selection: &Selection) {
        if selection.globs.is_empty() {
            return;
        }
        // What does not exist is more likely an option's value, or a glob.
        let named = selection.roots.iter().map(|root| expand(root.as_ref(), folder));
        let mut roots: Vec<PathBuf> = named.filter(|root| root.exists()).collect();
        if roots.is_empty() {
            roots.push(folder.into());
        }
        let alternatives = |text: &String| glob::alternatives(text, LIMIT).unwrap_or_else(|| vec!["*".into()]);
        for pattern in selection.globs.iter().flat_map(alternatives) {
            for root in &roots {
                if self.is_hurried() {
                    return;
                }
                self.files_selected(root, &pattern, !selection.has_exceptions);
            }
        }
    }

    /// Unless `is_certain`, a match only keeps the call from being allowed.
    pub(super) fn files_selected(&mut self, root: &Path, pattern: &str, is_certain: bool) {
        self.looks += 1;
        let glob = Glob::new(&format!("**/{}", pattern.trim_start_matches("./")));
        let last = pattern.rsplit('/').next().unwrap_or_default();
        let root = paths::resolve(root).unwrap_or_default();
        let project = &self.case.project;
        let mut selected = Vec::new();
        for watched in &self.rules {
            let Some(path) = &watched.rule.path else { continue };
            let mut files = Vec::new();
            for start in path.starts().filter(|start| start.starts_with(&root) && start != project) {
                files.push(start.to_owned());
                if start.is_dir() {
                    files.extend(self.disk.expand(start, &format!("**/{last}")).iter().map(|file| start.join(file)));
                }
            }
            let found =
                files.into_iter().find(|file| glob.matches(file) && path.catches(file, project) && file.is_file());
            // A rule for a name in any folder does not say where its files are.
            let may_be_anywhere = path.floating_names().any(|name| Name::new(last).matches(name));
            if watched.has_project && watched.has_command && (found.is_some() || may_be_anywhere) {
                self.doubt = Some(MAY_SELECT);
            }
            selected.extend(found.filter(|_| is_certain));
        }
        selected.iter().for_each(|file| self.path(&root, file, false));
    }
}
