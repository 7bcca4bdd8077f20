//! Matching one `[[rule]]`. A deny or an ask matches generously, and an allow strictly.

use super::{Case, Piece, paths, shell::Part};
use crate::{
    config::{Rule, paths::expand},
    model::text::wildcard,
};
use std::path::{Path, PathBuf};

/// Stands for a space inside a word, so that a quoted "cargo test" is not taken for two words.
const INNER_SPACE: &str = "\u{1f}";

fn line(words: &[String], inner_space: &str) -> String {
    words.iter().map(|word| word.replace(' ', inner_space)).collect::<Vec<_>>().join(" ")
}

fn command_matches(pattern: &str, words: &[String], inner_space: &str) -> bool {
    let pattern = line(&shlex::split(pattern).unwrap_or_default(), inner_space);
    let command = line(words, inner_space);
    wildcard(&pattern, &command) || pattern.strip_suffix(" *").is_some_and(|bare| wildcard(bare, &command))
}

/// A glob that is not absolute starts at `base`. The folders before its first wildcard are resolved, as paths are.
fn glob_matches(pattern: &str, base: &Path, path: &Path) -> bool {
    let pattern = Path::new(pattern);
    let fixed: PathBuf =
        pattern.iter().take_while(|part| !part.to_string_lossy().contains(['*', '?', '[', '{'])).collect();
    let rest = pattern.strip_prefix(&fixed).unwrap_or(pattern).to_string_lossy();
    let Some(inside) = paths::resolve(&expand(&fixed, base)).and_then(|folder| path.strip_prefix(folder).ok()) else {
        return false;
    };
    let glob = || globset::GlobBuilder::new(&rest).literal_separator(true).build();
    rest.is_empty() || rest == "**" || glob().is_ok_and(|glob| glob.compile_matcher().is_match(inside))
}

fn applies(rule: &Rule, case: &Case) -> bool {
    let in_project = |pattern: &String| match pattern.starts_with(['/', '~']) {
        true => glob_matches(pattern, Path::new("/"), &case.project),
        false => case.project.file_name().is_some_and(|name| wildcard(pattern, &name.to_string_lossy())),
    };
    let is_tool = |pattern: &String| {
        pattern.split('|').any(|one| wildcard(&one.trim().to_lowercase(), &case.call.name.to_lowercase()))
    };
    rule.tool.as_ref().is_none_or(is_tool) && rule.project.as_ref().is_none_or(in_project)
}

pub fn catches(rule: &Rule, case: &Case) -> bool {
    let parts = || case.script.iter().flat_map(|script| script.all_parts());
    let by_command = |pattern: &String| {
        let bare = |part: &Part| [&[part.program().to_owned()], part.arguments()].concat();
        parts().any(|part| command_matches(pattern, &part.words, " ") || command_matches(pattern, &bare(part), " "))
            || (case.script.is_some() && wildcard(pattern, case.call.subject().trim()))
    };
    let by_path = |pattern: &String| {
        let anywhere = (pattern.starts_with("**/") || !pattern.contains('/')).then(|| format!("/**/{pattern}"));
        let fits = |place: &Path| {
            [Some(pattern), anywhere.as_ref()].into_iter().flatten().any(|one| glob_matches(one, &case.project, place))
        };
        case.named_paths().any(|path| paths::ever(case.cwd, path, fits))
    };
    applies(rule, case) && rule.command.as_ref().is_none_or(by_command) && rule.path.as_ref().is_none_or(by_path)
}

pub(super) fn allows(rule: &Rule, case: &Case, piece: Piece) -> bool {
    applies(rule, case)
        && match (piece, &rule.command, &rule.path) {
            (Piece::Opaque(command), pattern, path) => path.is_none() && pattern.as_deref() == Some(command),
            (Piece::Command(part), Some(pattern), None) => {
                command_matches(pattern, &part.words, INNER_SPACE) || *pattern == case.call.subject().trim()
            }
            (Piece::Path(path), None, Some(pattern)) => {
                paths::always(case.cwd, path, |real| glob_matches(pattern, &case.project, real))
            }
            (_, pattern, path) => pattern.is_none() && path.is_none(),
        }
}

impl Case<'_> {
    /// The call's paths; for a command, every word that could be one.
    pub(super) fn named_paths(&self) -> impl Iterator<Item = &Path> {
        let words =
            self.script.iter().flat_map(|script| script.all_parts().flat_map(Part::arguments).chain(&script.files));
        let values =
            words.filter_map(|word| word.rsplit(['=', '@']).next()).filter(|word| (1..1000).contains(&word.len()));
        self.call.paths().iter().map(PathBuf::as_path).chain(values.take(2000).map(Path::new))
    }
}
