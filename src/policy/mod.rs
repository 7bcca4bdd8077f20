//! Deciding without asking: the owner's rules, their grants, and what makes a call risky.

pub mod paths;
mod preset;
pub mod risk;
mod rule;
mod shell;
#[cfg(test)]
mod tests;

use crate::{
    config::{Config, Preset, RuleAction},
    model::{Act, Grant, Scope, ToolCall},
};
use shell::{Part, Script};
use std::path::{Path, PathBuf};

/// A tool call, and where it is made.
pub struct Case<'a> {
    call: &'a ToolCall,
    cwd: &'a Path,
    project: PathBuf,
    script: Option<Script>,
}

#[derive(Debug)]
pub struct Verdict {
    pub action: RuleAction,
    /// The rules, grants or preset that decided. Empty when the default did.
    pub by: Vec<String>,
    /// What the agent is told on a deny.
    pub reason: Option<String>,
    /// The reasoning, for `hailer rules check`.
    pub steps: Vec<String>,
}

/// The smallest thing that an allow must cover.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Command(&'a Part),
    /// A command whose effect its parts do not tell. Only its exact text can be allowed.
    Opaque(&'a str),
    Path(&'a Path),
    Tool,
}

impl<'a> Case<'a> {
    pub fn new(call: &'a ToolCall, cwd: &'a Path, project: &Path) -> Self {
        let script = if let Act::Shell(command) = &call.act { Some(Script::parse(command)) } else { None };
        Self { call, cwd, project: paths::resolve(project).unwrap_or_else(|| project.into()), script }
    }

    fn pieces(&self) -> Vec<Piece<'_>> {
        match (&self.call.act, &self.script) {
            (Act::Shell(command), Some(Script { opaque: Some(_), .. })) => vec![Piece::Opaque(command.trim())],
            (_, Some(script)) => script.parts.iter().map(Piece::Command).collect(),
            _ if self.call.paths().is_empty() => vec![Piece::Tool],
            _ => self.call.paths().iter().map(|path| Piece::Path(path)).collect(),
        }
    }

    /// The first rule with this action that touches any part of the call.
    pub fn caught(&self, config: &Config, action: RuleAction) -> Option<Verdict> {
        let mut rules = config.rules.iter().enumerate();
        let (index, rule) = rules.find(|(_, rule)| rule.action == action && rule::catches(rule, self))?;
        let name = rule.name(index);
        Some(Verdict { action, steps: vec![format!("matches {name}")], by: vec![name], reason: rule.reason.clone() })
    }

    /// Deny beats ask beats allow, and a call is allowed only if every piece of it is.
    pub fn judge(&self, config: &Config, grants: &[Grant]) -> Verdict {
        if let Some(verdict) = self.caught(config, RuleAction::Deny).or_else(|| self.caught(config, RuleAction::Ask)) {
            return verdict;
        }
        let mut verdict = Verdict { action: RuleAction::Allow, by: Vec::new(), reason: None, steps: Vec::new() };
        if let Some(why) = self.script.as_ref().and_then(|script| script.opaque) {
            verdict.steps.push(format!("it holds {why}, so only a rule for its exact whole text can allow it"));
        }
        for piece in self.pieces() {
            let label = match piece {
                Piece::Command(part) => part.source.clone(),
                Piece::Opaque(command) => command.into(),
                Piece::Path(path) => {
                    paths::resolve(&self.cwd.join(path)).unwrap_or_else(|| path.into()).display().to_string()
                }
                Piece::Tool => self.call.name.clone(),
            };
            let by = self.allower(piece, config, grants);
            verdict.steps.push(format!(
                "`{label}`: {}",
                by.as_ref().map_or("no rule allows it".into(), |by| format!("allowed by {by}"))
            ));
            match by {
                Some(by) if !verdict.by.contains(&by) => verdict.by.push(by),
                Some(_) => {}
                None => verdict.action = config.policy.default.into(),
            }
        }
        if verdict.action != RuleAction::Allow {
            verdict.by.clear();
        }
        verdict
    }

    fn allower(&self, piece: Piece, config: &Config, grants: &[Grant]) -> Option<String> {
        let mut rules = config.rules.iter().enumerate();
        let rule = rules.find(|(_, rule)| rule.action == RuleAction::Allow && rule::allows(rule, self, piece));
        let grant = || {
            grants
                .iter()
                .find(|grant| self.covers(&grant.scope, piece))
                .map(|grant| format!("grant {} ({})", grant.id, grant.scope))
        };
        let preset = || {
            (config.policy.preset == Some(Preset::ReadOnly) && preset::only_reads(self, piece))
                .then(|| "the read-only preset".into())
        };
        rule.map(|(index, rule)| rule.name(index)).or_else(grant).or_else(preset)
    }

    fn covers(&self, scope: &Scope, piece: Piece) -> bool {
        match (scope, piece, &self.call.act) {
            (Scope::Command(exact), Piece::Command(part), _) => *exact == part.source,
            (Scope::Command(exact), Piece::Opaque(command), _) => exact == command,
            (Scope::Folder(folder), Piece::Path(path), Act::Write(_)) => paths::always(self.cwd, path, |real| {
                real.strip_prefix(folder).is_ok_and(|rest| !paths::is_protected(rest))
            }),
            (Scope::Site(site), Piece::Tool, Act::Fetch(url)) => site_of(url).as_ref() == Some(site),
            (Scope::Tool(name), Piece::Tool, Act::Other) => *name == self.call.name,
            _ => false,
        }
    }

    /// The grants worth offering, narrowest first. Each entry would have covered this very call.
    pub fn offers(&self) -> Vec<Vec<Scope>> {
        let pieces = self.pieces();
        let mut offers = match &self.call.act {
            Act::Shell(_) => {
                let exact = |piece: &Piece| match piece {
                    Piece::Command(part) => Some(Scope::Command(part.source.clone())),
                    Piece::Opaque(command) => Some(Scope::Command((*command).into())),
                    _ => None,
                };
                vec![pieces.iter().filter_map(exact).collect()]
            }
            Act::Write(files) => {
                let first = files.first().and_then(|file| paths::resolve(&self.cwd.join(file))).unwrap_or_default();
                let mut folders: Vec<&Path> =
                    first.ancestors().skip(1).take_while(|folder| folder.starts_with(&self.project)).collect();
                if folders.len() > 3 {
                    folders.drain(2..folders.len() - 1);
                } else if folders.is_empty() {
                    folders.extend(first.parent().filter(|folder| !self.project.starts_with(folder)));
                }
                folders.retain(|folder| !paths::is_protected(folder.strip_prefix(&self.project).unwrap_or(folder)));
                folders.into_iter().map(|folder| vec![Scope::Folder(folder.into())]).collect()
            }
            Act::Fetch(url) => site_of(url).map(|site| vec![Scope::Site(site)]).into_iter().collect(),
            Act::Read(_) => Vec::new(),
            Act::Other => vec![vec![Scope::Tool(self.call.name.clone())]],
        };
        offers.retain(|scopes| pieces.iter().all(|piece| scopes.iter().any(|scope| self.covers(scope, *piece))));
        offers
    }
}

fn site_of(url: &str) -> Option<String> {
    Some(crate::config::HttpUrl::parse(url)?.0.origin().ascii_serialization())
}
