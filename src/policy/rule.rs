//! One `[[rule]]`, made ready for one call: which tools and projects it is about, and what it allows.

use super::{
    Case, Piece,
    command_pattern::CommandPattern,
    path_pattern::PathPattern,
    paths,
    shell::{Folders, Part},
};
use crate::{
    config::{Config, Rule, RuleAction},
    model::text::wildcard,
};
use std::path::Path;

/// Tools that rules also know by another name.
const ALSO_CALLED: &[(&str, &str)] = &[
    ("Monitor", "Bash"),
    ("MultiEdit", "Edit"),
    ("NotebookEdit", "Edit"),
    ("NotebookRead", "Read"),
    ("LS", "Glob"),
    ("read_many_files", "Read"),
    ("grep_search", "Grep"),
    ("search_file_content", "Grep"),
    ("list_directory", "Glob"),
];

pub(super) struct Ready<'a> {
    pub rule: &'a Rule,
    pub index: usize,
    pub command: Option<CommandPattern>,
    pub path: Option<PathPattern>,
    /// Set if its `project` is a folder or a glob, and not a name.
    pub place: Option<PathPattern>,
    pub is_in_project: bool,
}

/// Whether a rule's `tool` takes this name.
pub(super) fn names_tool(pattern: &str, name: &str) -> bool {
    pattern.split('|').any(|one| wildcard(&one.trim().to_lowercase(), &name.to_lowercase()))
}

impl Case<'_> {
    /// The rules with this action that are about the call's tool.
    pub(super) fn rules<'c>(&self, config: &'c Config, action: RuleAction) -> Vec<Ready<'c>> {
        let name = self.call.name.as_str();
        // An allow for Read was not written with other readers in mind, but one for Bash judges the command itself.
        let other = ALSO_CALLED.iter().find(|(own, _)| *own == name).map(|pair| pair.1);
        let other = other.or(super::patch::adds_file(self.call).then_some("Write"));
        let other = other.filter(|_| action != RuleAction::Allow || self.command().is_some());
        let is_tool = |tool: &String| names_tool(tool, name) || other.is_some_and(|other| names_tool(tool, other));
        let fits_sandbox = |rule: &Rule| match action {
            RuleAction::Allow => rule.unsandboxed || !self.is_unsandboxed(),
            _ => !rule.unsandboxed || self.is_unsandboxed(),
        };
        let rules = config.rules.iter().enumerate();
        rules
            .filter(|(_, rule)| rule.action == action && rule.tool.as_ref().is_none_or(is_tool) && fits_sandbox(rule))
            .map(|(index, rule)| Ready::new(rule, index, self))
            .collect()
    }
}

impl<'a> Ready<'a> {
    fn new(rule: &'a Rule, index: usize, case: &Case) -> Self {
        let place = rule.project.as_ref().filter(|pattern| pattern.starts_with(['/', '~']));
        let place = place.map(|pattern| PathPattern::new(pattern, Path::new("/")));
        let is_about = |project: &Path| match (&place, &rule.project) {
            (Some(place), _) => place.matches(project),
            (_, Some(pattern)) => project.file_name().is_some_and(|name| wildcard(pattern, &name.to_string_lossy())),
            _ => true,
        };
        // A session that is started in a worktree has that as its project, and must not escape a deny or an ask by it.
        let is_in_project = is_about(&case.project)
            || (rule.action != RuleAction::Allow
                && paths::in_first_worktree(&case.project).is_some_and(|first| is_about(&first)));
        let command = rule.command.as_deref().map(CommandPattern::new);
        let path = rule.path.as_ref().map(|pattern| PathPattern::new(pattern, &case.project));
        Self { rule, index, command, path, place, is_in_project }
    }

    pub fn name(&self) -> String {
        self.rule.name(self.index)
    }

    pub fn allows(&self, case: &Case, piece: Piece) -> bool {
        self.is_in_project
            && match (piece, &self.command, &self.path) {
                (Piece::Whole(command), _, None) => {
                    self.rule.command.as_deref() == Some(command) && self.reaches(case, &case.start())
                }
                (Piece::Command(part), pattern, None) => {
                    self.reaches(case, &part.untimed().acts_in())
                        && pattern.as_ref().is_none_or(|pattern| allows_part(pattern, case, part))
                }
                (Piece::Path(path), None, Some(pattern)) => paths::always(case.cwd, path, |real| pattern.matches(real)),
                (Piece::Path(_) | Piece::Url(_) | Piece::Tool, None, None) => true,
                _ => false,
            }
    }

    /// A rule for one project does not follow a command out of it. An agent can choose where a command starts.
    fn reaches(&self, case: &Case, folders: &Folders) -> bool {
        self.rule.project.is_none()
            || folders.always(|real| real.starts_with(&case.project) || paths::is_in_worktree_of(&case.project, real))
    }
}

fn stays_home(case: &Case, part: &Part) -> bool {
    let cwd = paths::resolve(case.cwd);
    part.acts_in().always(|real| real.starts_with(&case.project) || Some(real) == cwd.as_deref())
}

fn allows_part(pattern: &CommandPattern, case: &Case, part: &Part) -> bool {
    let inner = part.untimed();
    let without_options =
        |at| pattern.allows(inner.words[..1].iter().chain(&inner.words[at..])) && stays_home(case, &inner);
    pattern.allows(inner.words) || harmless_options_end(&inner).is_some_and(without_options)
}

/// Where the rest starts, after global options that only choose a folder or turn the pager off.
pub(super) fn harmless_options_end(part: &Part) -> Option<usize> {
    let (program, mut at) = (part.words.first()?.text.as_str(), 1);
    loop {
        match (program, part.words.get(at)?.text.as_str()) {
            ("git" | "make", "-C") => at += 2,
            ("git", "--no-pager" | "-P" | "--no-optional-locks") => at += 1,
            _ => return Some(at).filter(|_| at > 1),
        }
    }
}
