//! The read-only preset: looking at the project's own files, other than its secrets.

mod programs;

use super::{
    Case, Piece,
    disk::Disk,
    glob, named,
    rule::harmless_options_end,
    shell::{Folders, Part, Word},
};
use crate::model::Act;
use programs::{Program, has};
use std::path::Path;

/// Checks words against the disk, from each folder that a command may be in.
struct Looker<'a> {
    project: &'a Path,
    folders: Folders,
    disk: &'a mut Disk,
}

pub(super) fn only_reads(case: &Case, piece: Piece, disk: &mut Disk) -> bool {
    let project = &case.project;
    match piece {
        Piece::Path(path) if matches!(case.call.act, Act::Read(_)) => {
            let mut looker = Looker { project, folders: Folders::new([case.cwd.into()], true), disk };
            let mut is_open = looker.is_open(path);
            // A search's pattern can name another folder than its path does.
            named::in_arguments(case.call, &mut |argument| {
                if argument.is_glob && is_open {
                    let stays_open =
                        |one: &String| [one, &one.replace('*', "")].iter().all(|one| looker.is_open(&path.join(one)));
                    is_open = glob::alternatives(argument.text, 64).is_some_and(|all| all.iter().all(stays_open));
                }
            });
            is_open
        }
        Piece::Command(part) => {
            let part = part.untimed();
            let mut looker = Looker { project, folders: part.acts_in(), disk };
            looker.folders.is_known
                && looker.is_open(Path::new("."))
                && looker.only_reads(&part)
                && !looker.disk.is_spent()
        }
        _ => false,
    }
}

impl Looker<'_> {
    fn is_open(&mut self, path: &Path) -> bool {
        let test = |real: &Path| real.strip_prefix(self.project).is_ok_and(|inside| !crate::redact::is_secret(inside));
        self.folders.iter().all(|folder| self.disk.always(folder, path, test))
    }

    fn only_reads(&mut self, part: &Part) -> bool {
        let Some((first, words)) = part.words.split_first() else { return false };
        let name = first.text.as_str();
        let operands =
            || words.iter().filter(|word| !word.text.starts_with('-') || word.text == "-" || word.text == "--");
        match name {
            "git" => self.git(part),
            "echo" => words.iter().all(|word| word.glob.is_none()),
            "find" => self.find(words),
            "sed" => {
                matches!(words, [quiet, script, files @ ..] if quiet.text == "-n" && prints_lines(script) && self.are_files(files))
            }
            // Its second operand is written to.
            "uniq" if operands().count() > 0 => false,
            "cd" if words.is_empty() => false,
            _ => {
                let program = programs::PROGRAMS.iter().find(|program| has(program.names, name));
                program.is_some_and(|program| self.are_safe(program, words, &named::only_text(part)))
            }
        }
    }

    fn git(&mut self, part: &Part) -> bool {
        let at = harmless_options_end(part).unwrap_or(1);
        let Some((verb, words)) = part.words[at..].split_first() else { return false };
        // A repository that was checked in as plain files brings its own settings, which can run programs.
        let is_in_bare =
            |real: &Path| real.ancestors().take_while(|one| *one != self.project).any(|one| one.join("HEAD").exists());
        if !self.folders.always(|real| !is_in_bare(real)) {
            return false;
        }
        let is_listing = |(start, options): &(&str, &str)| {
            let mut given = part.words[at..].iter().map(|word| word.text.as_str());
            start.split(' ').all(|word| given.next() == Some(word)) && given.all(|word| has(options, word))
        };
        let program = programs::GIT.iter().find(|program| has(program.names, &verb.text));
        programs::GIT_LISTS.iter().any(is_listing)
            || program.is_some_and(|program| self.are_safe(program, words, &named::only_text(part)[at..]))
    }

    fn find(&mut self, words: &[Word]) -> bool {
        let start = words.iter().position(|word| word.text.starts_with(['-', '(', '!'])).unwrap_or(words.len());
        let mut tests = words[start..].iter();
        while let Some(test) = tests.next() {
            let is_valued =
                has(programs::FIND_VALUED, &test.text) && tests.next().is_some_and(|value| value.glob.is_none());
            if !is_valued && !has(programs::FIND_PLAIN, &test.text) {
                return false;
            }
        }
        self.are_files(&words[..start])
    }

    fn are_files(&mut self, words: &[Word]) -> bool {
        words.iter().all(|word| !word.text.starts_with('-') && self.names_open_files(word))
    }

    fn are_safe(&mut self, program: &Program, words: &[Word], only_text: &[bool]) -> bool {
        words
            .iter()
            .zip(only_text)
            .all(|(word, is_text)| is_safe_option(program, &word.text) && (*is_text || self.names_open_files(word)))
    }

    fn names_open_files(&mut self, word: &Word) -> bool {
        if let Some(pattern) = &word.glob {
            let found: Vec<_> = self.folders.iter().flat_map(|folder| self.disk.expand(folder, pattern)).collect();
            // A file's name would be read as an option, a revision or a pattern.
            let is_plain = |name: &str| !name.starts_with(['-', '~']) && !name.contains([':', '*', '?']);
            if !found.iter().all(|path| is_plain(&path.to_string_lossy()) && self.is_open(path)) {
                return false;
            }
            // Where it matches nothing, the program gets the glob itself.
            if !found.is_empty() && self.folders.iter().count() == 1 && !word.text.contains('[') {
                return self.is_open(Path::new(&word.text));
            }
        }
        // `HEAD:.env` names a file, and `:/x` or `:(glob)x` one anywhere in the repository.
        let text = word.text.as_str();
        let attached = text.strip_prefix("-g").filter(|rest| !rest.is_empty());
        let mut paths = text.split([':', '=']).chain([text]).chain(attached);
        !text.starts_with(":(") && paths.all(|path| self.is_open(Path::new(path)) && self.is_narrow(path))
    }

    /// A glob that the program expands itself, as in `--include='*.rs'`, must end in a plain, harmless extension.
    fn is_narrow(&mut self, pattern: &str) -> bool {
        if !glob::is_wild(pattern) && !pattern.contains(['{', '\\']) {
            return true;
        }
        let is_one_narrow = |one: &String| {
            let last = one.rsplit('/').next().unwrap_or_default();
            let has_ending = last.rsplit_once('.').is_some_and(|(_, ending)| !glob::is_wild(ending));
            (!glob::is_wild(last) || (has_ending && !last.starts_with('.') && !last.contains(['?', '['])))
                && !one.contains('\\')
                && ["", "x"].iter().all(|filler| {
                    self.is_open(Path::new(&one.replace("**/", "").replace("*/", "x/").replace('*', filler)))
                })
        };
        glob::alternatives(pattern, 64).is_some_and(|all| all.iter().all(is_one_narrow))
    }
}

/// True as well for a word that is no option.
fn is_safe_option(program: &Program, word: &str) -> bool {
    if let Some(long) = word.strip_prefix("--") {
        return long.is_empty() || has(program.long, long.split('=').next().unwrap_or_default());
    }
    let Some(letters) = word.strip_prefix('-') else { return true };
    let (flags, value) =
        letters.split_at(letters.find(|c| program.valued_letters.contains(c)).unwrap_or(letters.len()));
    // The glob of `-ig.env` would not be looked at.
    let hides_glob = !flags.is_empty() && value.len() > 1 && value.starts_with('g');
    !hides_glob && !flags.contains(|letter| letter == '/' || program.unsafe_letters.contains(letter))
}

/// A sed script such as `10,20p`.
fn prints_lines(script: &Word) -> bool {
    let is_range = |range: &str| range.chars().all(|c| c.is_ascii_digit() || matches!(c, ',' | '$' | '+'));
    script.text.split(';').all(|one| one.trim().strip_suffix('p').is_some_and(is_range))
}
