//! The read-only preset: looking at the project's own files, other than its secrets.

use super::{Case, Piece, paths, shell::Part};
use crate::model::Act;
use std::path::Path;

/// (command, short options that run, write or follow something)
const COMMANDS: &[(&[&str], &str)] = &[
    (&["ls"], ""),
    (&["pwd"], ""),
    (&["cat"], ""),
    (&["head"], ""),
    (&["tail"], ""),
    (&["wc"], ""),
    (&["stat"], ""),
    (&["grep"], "Rf"),
    (&["rg"], "Lfzu."),
    (&["git", "status"], ""),
    (&["git", "diff"], "O"),
    (&["git", "log"], "O"),
    (&["git", "show"], "O"),
];
/// A list of the safe ones, since programs accept an unsafe one by any prefix.
const LONG_OPTIONS: &[&str] = &[
    "",
    "all",
    "cached",
    "color",
    "count",
    "decorate",
    "files",
    "graph",
    "ignore-case",
    "line-number",
    "lines",
    "max-count",
    "name-only",
    "name-status",
    "no-color",
    "oneline",
    "porcelain",
    "short",
    "staged",
    "stat",
];

pub(super) fn only_reads(case: &Case, piece: Piece) -> bool {
    let is_open = |path: &Path| {
        paths::always(case.cwd, path, |real| {
            real.strip_prefix(&case.project).is_ok_and(|inside| !paths::is_secret(inside))
        })
    };
    match piece {
        // A search's pattern can name another folder than its path does.
        Piece::Path(path) if matches!(case.call.act, Act::Read(_)) => {
            let pattern =
                |key: &str| case.call.input[key].as_str().filter(|_| key == "glob" || case.call.name == "Glob");
            is_open(path)
                && [pattern("glob"), pattern("pattern")].into_iter().flatten().all(|glob| is_open(Path::new(glob)))
        }
        Piece::Command(part) => is_open(case.cwd) && is_reading(part, is_open),
        _ => false,
    }
}

fn is_reading(part: &Part, is_open: impl Fn(&Path) -> bool) -> bool {
    let known = COMMANDS.iter().find(|(words, _)| part.words.get(..words.len()).is_some_and(|start| start == *words));
    let Some((command, unsafe_letters)) = known else { return false };
    part.words[command.len()..].iter().all(|word| {
        let is_safe_option = match (word.strip_prefix("--"), word.strip_prefix('-')) {
            (Some(long), _) => LONG_OPTIONS.contains(&long.split('=').next().unwrap_or_default()),
            (None, Some(short)) => !short.contains(|letter| letter == '/' || unsafe_letters.contains(letter)),
            _ => true,
        };
        // A glob could name a secret or a link, and `HEAD:.env` names a file.
        is_safe_option
            && !word.contains(['*', '?', '['])
            && !word.starts_with('~')
            && word.split([':', '=']).chain([word.as_str()]).all(|path| is_open(Path::new(path)))
    })
}
