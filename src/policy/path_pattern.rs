//! A rule's `path`, made ready once for all the paths of a call.

use super::{
    glob::{self, Glob, Name},
    paths,
};
use crate::config::paths::expand;
use std::path::{Path, PathBuf};

pub const ALTERNATIVE_LIMIT: usize = 1024;

pub struct PathPattern(Vec<Alternative>);

struct Alternative {
    /// The folders before the first wildcard, resolved as paths are.
    start: PathBuf,
    /// None if there is no wildcard: then it is `start` and all below it.
    rest: Option<Glob>,
    /// For a deny or an ask, a pattern without a folder holds in any folder.
    anywhere: Option<Glob>,
    /// The last name in it that is more than stars, as written and as a pattern.
    key: (String, Name),
    is_about_folder: bool,
}

impl Alternative {
    fn new(pattern: &str, base: &Path) -> Option<Self> {
        let path = Path::new(pattern);
        let fixed: PathBuf = path.iter().take_while(|name| !glob::is_wild(&name.to_string_lossy())).collect();
        let rest = path.strip_prefix(&fixed).unwrap_or(path).to_string_lossy();
        let bare = pattern.trim_end_matches('/');
        let floats = (bare.starts_with("**/") || !bare.contains('/')) && !matches!(bare, "" | "~");
        let key = pattern.rsplit('/').find(|name| !name.trim_matches('*').is_empty()).unwrap_or("*");
        Some(Self {
            start: paths::resolve(&expand(&fixed, base))?,
            rest: (!rest.is_empty()).then(|| Glob::new(&rest)),
            anywhere: floats.then(|| Glob::new(&format!("**/{bare}"))),
            key: (key.into(), Name::new(key)),
            is_about_folder: pattern.ends_with("/**"),
        })
    }

    fn matches(&self, path: &Path) -> bool {
        path.strip_prefix(&self.start).is_ok_and(|inside| self.rest.as_ref().is_none_or(|rest| rest.matches(inside)))
    }

    fn catches(&self, path: &Path, project: &Path) -> bool {
        let is_key = |name: &std::ffi::OsStr| self.key.1.matches(&name.to_string_lossy());
        let fits = |path: &Path| self.matches(path) || self.anywhere.as_ref().is_some_and(|glob| glob.matches(path));
        // `.ssh` is also about what such a folder holds, unless the whole project is in one.
        let is_below = || path.iter().skip(path.iter().zip(project).take_while(|(a, b)| a == b).count()).any(is_key);
        fits(path)
            || (self.anywhere.is_some() && self.rest.is_none() && is_below())
            || (self.is_about_folder && path.file_name().is_some_and(is_key) && fits(&path.join("x")) && path.is_dir())
    }
}

impl PathPattern {
    /// A pattern that is not absolute starts at `base`.
    pub fn new(pattern: &str, base: &Path) -> Self {
        let all = glob::alternatives(pattern, ALTERNATIVE_LIMIT).unwrap_or_default();
        Self(all.iter().filter_map(|one| Alternative::new(one, base)).collect())
    }

    pub fn matches(&self, path: &Path) -> bool {
        self.0.iter().any(|one| one.matches(path))
    }

    pub fn catches(&self, path: &Path, project: &Path) -> bool {
        self.0.iter().any(|one| one.catches(path, project))
    }

    /// A quick look, by names alone, at whether a word could be caught.
    pub fn resembles(&self, word: &str) -> bool {
        self.0.iter().any(|Alternative { key: (text, name), .. }| match name.is_literal() {
            true => word.contains(text.as_str()),
            false => word.split('/').any(|part| name.matches(part)),
        })
    }

    /// The plain names in it that a glob may be aiming at.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|one| one.key.1.is_literal()).map(|one| one.key.0.as_str())
    }

    /// The names that it holds for in any folder.
    pub fn floating_names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|one| one.anywhere.is_some() && !one.is_about_folder).map(|one| one.key.0.as_str())
    }

    /// The files and folders that it names outright.
    pub fn starts(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|one| one.start.as_path())
    }
}
