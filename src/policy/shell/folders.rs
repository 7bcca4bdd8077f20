//! Following the working folder through a command.

use super::{Part, Word};
use crate::{config::paths::expand, policy::paths};
use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

const COUNT_LIMIT: usize = 8;
const LENGTH_LIMIT: usize = 1024;
/// Options by which a program goes to another folder before it acts.
const MOVING: &[(&[&str], &[&str])] = &[
    (&["git"], &["-C", "--work-tree"]),
    (&["make", "gmake", "tar", "ninja", "go", "cargo", "poetry", "uv"], &["-C", "--directory"]),
    (&["env"], &["-C", "--chdir"]),
    (&["sudo"], &["-D", "--chdir"]),
    (&["npm", "pnpm", "yarn", "bun"], &["-C", "--prefix", "--dir", "--cwd"]),
];

/// The folders that a command may run in. A `cd` can fail, so there may be several.
#[derive(Clone, Debug, PartialEq)]
pub struct Folders {
    places: Rc<[PathBuf]>,
    /// If not, it may be anywhere else too.
    pub is_known: bool,
}

impl Folders {
    pub fn new(all: impl IntoIterator<Item = PathBuf>, mut is_known: bool) -> Self {
        let mut places: Vec<PathBuf> = Vec::new();
        for place in all {
            if places.len() == COUNT_LIMIT || place.as_os_str().len() > LENGTH_LIMIT {
                is_known = false;
            } else if !places.iter().any(|known| known.as_os_str() == place.as_os_str()) {
                places.push(place);
            }
        }
        Self { is_known: is_known && !places.is_empty(), places: places.into() }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Path> {
        self.places.iter().map(PathBuf::as_path)
    }

    /// True if the folders are known and `test` holds wherever each really is.
    pub fn always(&self, test: impl Fn(&Path) -> bool) -> bool {
        self.is_known && self.iter().all(|place| paths::always(place, Path::new("."), &test))
    }

    pub(super) fn or(&self, other: &Self) -> Self {
        let is_known = self.is_known && other.is_known;
        if Rc::ptr_eq(&self.places, &other.places) {
            return Self { places: self.places.clone(), is_known };
        }
        Self::new(self.iter().chain(other.iter()).map(Into::into), is_known)
    }

    pub(super) fn or_anywhere(&self) -> Self {
        Self { places: self.places.clone(), is_known: false }
    }

    /// After `cd target`. With `follows_links`, also where a `..` behind a link would lead.
    pub(super) fn enter(&self, target: &Word, follows_links: bool) -> Self {
        if target.text.len() > LENGTH_LIMIT {
            return self.or_anywhere();
        }
        if target.is_unknown {
            // `$ROOT/config` most likely ends in a `config` nearby.
            let tail = target.text.split_once('/').map_or(".", |(_, tail)| tail);
            let guess = if target.text.contains('$') { tail } else { &target.text };
            return self.enter(&Word::plain(guess), false).or(self).or_anywhere();
        }
        let path = Path::new(&target.text);
        let goes_up = follows_links && paths::goes_up(path);
        let places = self.iter().flat_map(|place| {
            let joined = expand(path, place);
            [Some(paths::tidy(&joined)), goes_up.then(|| paths::resolve(&joined)).flatten()]
        });
        Self::new(places.flatten(), self.is_known && target.glob.is_none())
    }
}

impl Part<'_> {
    /// Where its program works, which `git -C` and the like change.
    pub fn acts_in(&self) -> Folders {
        let mut folders = self.folders.clone();
        let Some((_, options)) = MOVING.iter().find(|(programs, _)| programs.contains(&self.program())) else {
            return folders;
        };
        // After git's verb, `-C` means something else.
        let end = if self.program() == "git" { self.git_verb_at() } else { self.words.len() };
        let (mut words, mut moves) = (self.words.iter().take(end), 0);
        while let Some(word) = words.next() {
            let Some((option, rest)) = options.iter().find_map(|one| Some((one, word.text.strip_prefix(one)?))) else {
                continue;
            };
            let target = match rest.strip_prefix('=') {
                _ if rest.is_empty() => words.next().cloned(),
                None if option.len() > 2 => None,
                value => Some(Word { text: value.unwrap_or(rest).into(), ..word.clone() }),
            };
            if let Some(target) = target {
                moves += 1;
                if moves > COUNT_LIMIT {
                    return folders.or_anywhere();
                }
                // Unlike the shell, a program leaves `..` to the kernel.
                let places = folders.iter().map(|place| expand(Path::new(&target.text), place));
                folders = Folders::new(places, folders.is_known && !target.is_unknown && target.glob.is_none());
            }
        }
        folders
    }

    /// The index of the first word after git's own options.
    pub fn git_verb_at(&self) -> usize {
        const VALUED: &[&str] =
            &["-C", "-c", "--git-dir", "--work-tree", "--namespace", "--config-env", "--attr-source"];
        let mut at = 1;
        while let Some(option) = self.words.get(at).filter(|word| word.text.starts_with('-')) {
            at += 1 + usize::from(VALUED.contains(&option.text.as_str()));
        }
        at.min(self.words.len())
    }
}
