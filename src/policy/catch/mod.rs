//! Deny and ask rules, which match generously: in any part of a call, by any spelling.

mod selected;

use super::{
    Case,
    disk::Disk,
    glob::{self, Name},
    named::{self, Argument},
    rule::Ready,
    searches,
    sequence::Sequence,
    shell::{Doubt, Folders, Part, Word},
};
use crate::model::Act;
use std::{
    collections::HashSet,
    hash::{BuildHasher, RandomState},
    path::{Path, PathBuf},
};

/// After this many paths, only those that resemble a rule get a closer look. After twice as many, resembling is enough.
const PATH_LIMIT: usize = 2000;

struct Watched<'a> {
    rule: Ready<'a>,
    sequence: Option<Sequence>,
    has_project: bool,
    has_command: bool,
    has_path: bool,
}

/// One pass over a call, for all the rules at once.
struct Search<'a> {
    case: &'a Case<'a>,
    rules: Vec<Watched<'a>>,
    disk: Disk,
    looks: usize,
    seen: HashSet<u64>,
    hasher: RandomState,
    doubt: Option<Doubt>,
}

/// The first of the rules that the call touches. Failing that, why one of them might be touched all the same.
pub(super) fn first<'a>(case: &'a Case, rules: Vec<Ready<'a>>) -> Result<Ready<'a>, Option<Doubt>> {
    let whole = case.command().map(str::trim);
    let watch = |rule: Ready<'a>| Watched {
        sequence: rule.rule.command.as_deref().and_then(Sequence::new),
        has_project: rule.is_in_project,
        has_command: rule
            .rule
            .command
            .as_ref()
            .is_none_or(|text| whole.is_some_and(|all| crate::model::text::wildcard(text, all))),
        has_path: rule.path.is_none(),
        rule,
    };
    let rules: Vec<_> =
        rules.into_iter().filter(|rule| rule.is_in_project || rule.place.is_some()).map(watch).collect();
    if rules.is_empty() {
        return Err(None);
    }
    let mut search = Search {
        case,
        rules,
        disk: Disk::new(),
        looks: 0,
        seen: HashSet::new(),
        hasher: RandomState::new(),
        doubt: None,
    };
    match whole {
        Some(_) => case.each_part(&mut |part| search.part(part)),
        None => search.tool(),
    }
    let is_cut_short = search.disk.is_spent() || search.looks >= PATH_LIMIT;
    let doubt = search.doubt.or(is_cut_short.then_some("more files than are checked against the rules"));
    search.rules.into_iter().find(Watched::is_caught).map(|watched| watched.rule).ok_or(doubt)
}

impl Watched<'_> {
    fn is_caught(&self) -> bool {
        self.has_project && self.has_command && self.has_path
    }
}

impl Search<'_> {
    fn part(&mut self, part: &Part) {
        if self.rules.iter().any(Watched::is_caught) {
            return;
        }
        let inner = part.untimed();
        let moved = inner.acts_in();
        self.command(part, &moved);
        if self.rules.iter().all(|watched| watched.has_path) {
            return;
        }
        let is_deep = searches::goes_into_folders(&inner);
        if is_deep && !self.is_hurried() {
            if searches::is_search(&inner) && (!part.is_fed() || inner.program() != "rg") {
                moved.iter().for_each(|folder| self.path(folder, ".".as_ref(), true));
            }
            moved.iter().for_each(|folder| self.selection(folder, &searches::selection(&inner)));
        }
        for word in named::words(part) {
            for text in named::spellings(&word.text, inner.program()) {
                // What a glob expands to is looked at while the disk's budget lasts.
                let may_expand = word.glob.is_some() && !self.disk.is_spent();
                if self.is_hurried() && !self.resembles(text) && !may_expand {
                    continue;
                }
                let glob = word.glob.as_deref().filter(|_| text.len() == word.text.len());
                // git takes `HEAD:file` from the top of the repository.
                let top = (inner.program() == "git" && word.text.contains(':')).then_some(self.case.project.as_path());
                for folder in part.folders.iter().chain(moved.iter().filter(|_| moved != *part.folders)).chain(top) {
                    self.word(folder, text, glob, is_deep);
                }
                if word.is_unknown || !moved.is_known {
                    self.unknown_start(text, word.is_unknown, &moved);
                }
            }
        }
    }

    fn command(&mut self, part: &Part, moved: &Folders) {
        let mut expanded = None;
        for watched in &mut self.rules {
            if let Some(place) = watched.rule.place.as_ref().filter(|_| !watched.has_project && !self.disk.is_spent()) {
                let mut places = moved.iter().flat_map(|folder| self.disk.places(folder, ".".as_ref()));
                watched.has_project = places.any(|folder| folder.ancestors().any(|above| place.matches(above)));
            }
            watched.has_command |= watched.sequence.as_mut().is_some_and(|sequence| sequence.is_completed_by(part));
            let Some(pattern) = watched.rule.command.as_ref().filter(|one| !watched.has_command && one.concerns(part))
            else {
                continue;
            };
            watched.has_command = pattern.catches(part);
            // A file's name can be a verb or an option.
            if !watched.has_command && part.words.iter().any(|word| word.glob.is_some()) {
                let words: &Vec<Word> = expanded.get_or_insert_with(|| with_globs_expanded(part, &mut self.disk));
                watched.has_command = pattern.catches(&Part { words, ..*part });
            }
        }
    }

    fn is_hurried(&self) -> bool {
        self.looks >= PATH_LIMIT
    }

    fn resembles(&mut self, text: &str) -> bool {
        let is_enough = self.looks >= 2 * PATH_LIMIT;
        let aim = glob::is_wild(text).then(|| Name::new(text.rsplit('/').next().unwrap_or_default()));
        let mut is_like_any = false;
        for watched in &mut self.rules {
            let is_like = watched.rule.path.as_ref().is_some_and(|path| {
                path.resembles(text) || aim.as_ref().is_some_and(|aim| path.names().any(|name| aim.matches(name)))
            });
            watched.has_path |= is_like && is_enough;
            is_like_any |= is_like;
        }
        is_like_any && !is_enough
    }

    /// `$ROOT/config/prod.yml` most likely starts in the project, at home or nearby.
    fn unknown_start(&mut self, text: &str, is_unknown: bool, folders: &Folders) {
        let tail =
            text.split_once('/').filter(|_| is_unknown && text.starts_with(['$', '~'])).map_or(text, |pair| pair.1);
        let home = std::env::home_dir();
        for folder in folders.iter().chain([self.case.project.as_path()]).chain(home.as_deref()) {
            self.word(folder, tail, None, false);
        }
    }

    fn word(&mut self, folder: &Path, text: &str, glob: Option<&str>, is_deep: bool) {
        if glob.is_none() || !self.is_hurried() {
            self.path(folder, text.as_ref(), is_deep);
        }
        let on_disk = glob.map(|pattern| self.disk.expand(folder, pattern)).unwrap_or_default();
        for path in &on_disk {
            if !self.is_hurried() || self.resembles(&path.to_string_lossy()) {
                self.path(folder, path, is_deep);
            }
        }
        if on_disk.is_empty() && glob::is_wild(text) {
            self.aimed_at(folder, text);
        }
    }

    /// What a glob is plainly after, whatever the disk holds now: `.env*` and `.en?` are after `.env`.
    fn aimed_at(&mut self, folder: &Path, pattern: &str) {
        let (parent, last) = pattern.split_at(pattern.rfind('/').map_or(0, |at| at + 1));
        let aim = Name::new(last);
        let names = self.rules.iter().flat_map(|watched| &watched.rule.path).flat_map(|path| path.names());
        let aimed = names.filter(|name| !last.starts_with(['*', '?']) && aim.matches(name)).map(str::to_owned);
        let names: Vec<String> = aimed.chain([last.replace('*', "")]).filter(|name| !name.is_empty()).collect();
        for name in names {
            self.path(folder, (parent.replace("**/", "") + &name).as_ref(), false);
        }
    }

    fn path(&mut self, folder: &Path, path: &Path, is_deep: bool) {
        self.looks += 1;
        let key = self.hasher.hash_one((folder.as_os_str(), path.as_os_str(), is_deep));
        if self.looks >= 3 * PATH_LIMIT || !self.seen.insert(key) {
            return;
        }
        let project = &self.case.project;
        for place in self.disk.places(folder, path) {
            for watched in self.rules.iter_mut().filter(|watched| !watched.has_path) {
                let Some(pattern) = &watched.rule.path else { continue };
                watched.has_path = pattern.catches(&place, project);
                // A search of the whole project is too common to ask about.
                let holds = |start: &Path| start != project && start.starts_with(&place) && start.exists();
                if is_deep
                    && watched.has_project
                    && watched.has_command
                    && place != *project
                    && pattern.starts().any(holds)
                {
                    self.doubt = Some("a folder with a file in it that a rule protects");
                }
            }
        }
    }

    fn tool(&mut self) {
        let (call, cwd) = (self.case.call, self.case.cwd);
        let reads_files = !call.name.eq_ignore_ascii_case("glob") && call.name != "list_directory";
        let is_deep = reads_files && !matches!(call.act, Act::Write(_));
        for path in call.paths() {
            if !self.is_hurried() || self.resembles(&path.to_string_lossy()) {
                self.path(cwd, path, is_deep);
            }
        }
        let root = ["path", "dir_path"].iter().find_map(|key| call.input[key].as_str());
        let root = crate::config::paths::expand(root.unwrap_or(".").as_ref(), cwd);
        if let Some(name) = call.input["type"].as_str().filter(|_| call.name == "Grep") {
            self.selection(
                &root,
                &searches::Selection { globs: vec![searches::glob_of_type(name)], ..Default::default() },
            );
        }
        named::in_arguments(call, &mut |Argument { text, is_glob }| {
            if self.is_hurried() && !self.resembles(text) {
                return;
            }
            if !is_glob {
                return self.word(cwd, text, None, is_deep);
            }
            // Claude Code takes several globs in one text.
            let globs = glob::alternatives(text, 64).unwrap_or_else(|| vec![text.into()]);
            for one in globs.iter().flat_map(|one| one.split([' ', ','])).filter(|one| !one.starts_with('!')).take(256)
            {
                self.word(&root, one, None, is_deep);
                if reads_files {
                    self.files_selected(&root, one, true);
                }
            }
        });
    }
}

fn with_globs_expanded(part: &Part, disk: &mut Disk) -> Vec<Word> {
    let mut words = Vec::new();
    for word in part.words {
        let globs = word.glob.iter().flat_map(|glob| part.folders.iter().map(move |folder| (folder, glob)));
        let mut found: Vec<PathBuf> = globs.flat_map(|(folder, glob)| disk.expand(folder, glob)).collect();
        found.sort();
        found.dedup();
        words.extend(found.is_empty().then(|| word.clone()));
        words.extend(found.iter().map(|path| Word::plain(path.to_string_lossy())));
    }
    words
}
