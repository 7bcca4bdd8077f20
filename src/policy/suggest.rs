//! Proposing rules from what the owner keeps allowing.

use super::{Case, Piece, paths, shell::Part};
use crate::{
    config::{Config, Rule, RuleAction},
    model::{Act, Ask, Decision, Request, text},
};
use serde::Serialize;
use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

/// Commands whose further arguments choose what is built or checked. Any other is proposed word for word.
const OPEN_ENDED: &[&str] = &[
    "cargo build",
    "cargo check",
    "cargo clippy",
    "cargo doc",
    "cargo fmt",
    "cargo test",
    "cargo nextest run",
    "go build",
    "go test",
    "go vet",
    "npm test",
    "pnpm test",
    "yarn test",
    "bun test",
    "npx tsc",
    "npx eslint",
    "npx jest",
    "npx vitest",
    "npx prettier",
    "pytest",
    "python -m pytest",
    "python3 -m pytest",
    "uv run pytest",
    "ruff",
    "mypy",
    "tsc",
    "eslint",
    "prettier",
    "git add",
    "git commit",
    "git status",
    "gh pr view",
    "gh pr list",
    "gh pr checks",
    "gh run view",
];

/// An allow rule, by the keys that the config gives it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Proposal {
    pub tool: String,
    pub command: Option<String>,
    pub path: Option<String>,
    pub project: String,
}

#[derive(Serialize)]
pub struct Suggestion {
    #[serde(flatten)]
    pub rule: Proposal,
    /// How often the owner allowed what it covers.
    pub times: usize,
    pub example: String,
}

/// The most used first. None covers anything that the owner once denied. `past` pairs each request with its project.
pub fn suggestions(config: &Config, past: &[(Request, PathBuf)], least: usize) -> Vec<Suggestion> {
    let mut found: BTreeMap<Proposal, (usize, String)> = BTreeMap::new();
    let mut refused = Vec::new();
    for (request, project) in past {
        let (Ask::Permission { .. }, Some(settled)) = (&request.ask, &request.settled) else { continue };
        let case = Case::new(&request.call, &request.cwd, project);
        match settled.decision {
            _ if settled.by.channel == "rule" => {}
            Decision::Deny { .. } => refused.push(case),
            Decision::Allow | Decision::Desk { ran: true } => {
                for proposal in case.proposals(config) {
                    found.entry(proposal).or_insert_with(|| (0, text::one_line(&request.call.subject(), 100))).0 += 1;
                }
            }
            _ => {}
        }
    }
    found.retain(|proposal, (times, _)| {
        *times >= least && {
            let alone = Config { rules: vec![proposal.as_catcher()], ..Config::default() };
            refused.iter().all(|case| case.caught(&alone, RuleAction::Ask).is_none())
        }
    });
    let mut all: Vec<_> =
        found.into_iter().map(|(rule, (times, example))| Suggestion { rule, times, example }).collect();
    all.sort_by_key(|one| std::cmp::Reverse(one.times));
    all
}

impl Proposal {
    fn as_catcher(&self) -> Rule {
        let Self { tool, command, path, project } = self.clone();
        let (tool, project) = (Some(tool), Some(project));
        Rule { action: RuleAction::Ask, tool, command, path, project, reason: None, unsandboxed: false }
    }
}

/// A rule would take these characters for a pattern, or refuse them.
fn is_literal(text: &str) -> bool {
    !text.contains(|c| "*?[]{}\\\n\u{a0}".contains(c) || text::deceives(c))
}

impl Case<'_> {
    /// The rules that are missing for this call to be allowed. None for a call that deserves a look each time.
    fn proposals(&self, config: &Config) -> BTreeSet<Proposal> {
        let mut all = BTreeSet::new();
        let project = self.project.to_string_lossy();
        let is_ruled =
            [RuleAction::Deny, RuleAction::Ask].into_iter().any(|action| self.caught(config, action).is_some());
        if is_ruled
            || self.is_unsandboxed()
            || self.doubt().is_some()
            || !self.risks().is_empty()
            || !is_literal(&project)
        {
            return all;
        }
        let mut allower = self.allower(config, &[]);
        let mut propose = |tool: &str, command, path| {
            all.insert(Proposal { tool: tool.into(), command, path, project: project.to_string() });
        };
        for piece in self.pieces().into_iter().filter(|piece| allower(*piece).is_none()).collect::<Vec<_>>() {
            match (piece, &self.call.act) {
                (Piece::Whole(_), _) => self.each_part(&mut |part| {
                    if !part.is_wrapped && allower(Piece::Command(part)).is_none() {
                        self.pattern_for(part).into_iter().for_each(|command| propose("Bash", Some(command), None));
                    }
                }),
                (Piece::Path(path), Act::Write(_)) => {
                    self.glob_for(path).into_iter().for_each(|glob| propose("Edit|Write", None, Some(glob)));
                }
                (Piece::Tool, Act::Other) if is_literal(&self.call.name) && !self.call.name.contains(['|', ' ']) => {
                    propose(&self.call.name, None, None);
                }
                _ => {}
            }
        }
        all
    }

    fn pattern_for(&self, part: &Part) -> Option<String> {
        let words: Vec<&str> = part.untimed().words.iter().map(|word| word.text.as_str()).collect();
        if let Some(start) = OPEN_ENDED.iter().find(|start| words.starts_with(&start.split(' ').collect::<Vec<_>>())) {
            return Some(format!("{start} *"));
        }
        // A rule holds in any folder and on any input, and the owner saw one of each.
        let is_as_seen = !part.is_fed() && part.folders.always(|real| real == self.project);
        let line = shlex::try_join(words.iter().copied()).ok()?;
        (is_as_seen && line.len() <= 200 && is_literal(&line)).then_some(line)
    }

    /// The project's top folder that holds the file.
    fn glob_for(&self, path: &Path) -> Option<String> {
        let real = paths::resolve(&self.cwd.join(path))?;
        let inside = real.strip_prefix(&self.project).ok().filter(|inside| !paths::is_protected(inside))?;
        let top = inside.iter().next()?.to_str().filter(|top| is_literal(top) && !top.starts_with(['.', '~']))?;
        Some(if inside.iter().count() > 1 { format!("{top}/**") } else { top.into() })
    }
}
