//! Deciding without asking: the owner's rules, their grants, and what makes a call risky.

mod catch;
mod command_pattern;
mod disk;
mod flags;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod glob;
mod grants;
mod named;
mod patch;
mod path_pattern;
pub mod paths;
mod preset;
pub mod risk;
mod rule;
mod searches;
mod sequence;
mod shell;
pub mod suggest;
#[cfg(test)]
mod tests;
mod warnings;

pub use warnings::warnings;

use crate::{
    config::{Config, Preset, RuleAction},
    model::{Act, Grant, ToolCall, text},
};
use disk::Disk;
use serde_json::Value;
use shell::{Doubt, Folders, Part};
use std::path::{Path, PathBuf};

/// How much of a command a step of the reasoning repeats.
const LABEL_LIMIT: usize = 500;
const UNKNOWN_FOLDER: Doubt = "a folder that cannot be known";

/// A tool call, and where it is made.
pub struct Case<'a> {
    call: &'a ToolCall,
    cwd: &'a Path,
    project: PathBuf,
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

/// Something that an allow may cover.
#[derive(Clone, Copy)]
enum Piece<'a> {
    /// A command as a whole, which only its exact text allows.
    Whole(&'a str),
    Command(&'a Part<'a>),
    Path(&'a Path),
    Url(&'a str),
    Tool,
}

impl<'a> Case<'a> {
    pub fn new(call: &'a ToolCall, cwd: &'a Path, project: &Path) -> Self {
        Self { call, cwd, project: paths::resolve(project).unwrap_or_else(|| project.into()) }
    }

    fn command(&self) -> Option<&'a str> {
        if let Act::Shell(command) = &self.call.act { Some(command) } else { None }
    }

    fn is_unsandboxed(&self) -> bool {
        !matches!(self.call.input["dangerouslyDisableSandbox"], Value::Null | Value::Bool(false))
    }

    /// Where a command starts. Its tool may name another folder than the session's, or one of several.
    fn start(&self) -> Folders {
        let named =
            ["dir_path", "directory", "workdir"].iter().map(|key| &self.call.input[key]).find(|one| !one.is_null());
        let named = named.map(|one| one.as_array().map_or(std::slice::from_ref(one), Vec::as_slice));
        match named {
            Some(all) => {
                let places = all.iter().filter_map(Value::as_str).map(|folder| paths::tidy(&self.cwd.join(folder)));
                Folders::new(places, all.iter().all(Value::is_string))
            }
            None => Folders::new([self.cwd.into()], true),
        }
    }

    fn each_part(&self, visit: &mut dyn FnMut(&Part)) {
        if let Some(command) = self.command() {
            shell::read(command, &self.start(), visit);
        }
    }

    /// Why its parts do not tell all that it does.
    fn doubt(&self) -> Option<Doubt> {
        if self.call.is_in_unknown_folder() {
            return Some(UNKNOWN_FOLDER);
        }
        let start = self.start();
        shell::doubt(self.command()?, &start).or((!start.is_known).then_some(UNKNOWN_FOLDER))
    }

    fn pieces(&self) -> Vec<Piece<'_>> {
        match &self.call.act {
            Act::Shell(command) => vec![Piece::Whole(command.trim())],
            Act::Fetch(urls) if !urls.trim().is_empty() => urls.lines().map(Piece::Url).collect(),
            _ if self.call.paths().is_empty() => vec![Piece::Tool],
            _ => self.call.paths().iter().map(|path| Piece::Path(path)).collect(),
        }
    }

    /// A rule with this action that touches any part of the call.
    pub fn caught(&self, config: &Config, action: RuleAction) -> Option<Verdict> {
        self.catch(config, action).ok()
    }

    fn catch(&self, config: &Config, action: RuleAction) -> Result<Verdict, Option<Doubt>> {
        let edit = self.as_edit();
        let edit = edit.as_ref().map(|call| Case::new(call, self.cwd, &self.project));
        let found = catch::first(self, self.rules(config, action)).or_else(|doubt| match &edit {
            Some(edit) => catch::first(edit, edit.rules(config, action)).map_err(|other| doubt.or(other)),
            None => Err(doubt),
        })?;
        let name = found.name();
        Ok(Verdict {
            action,
            steps: vec![format!("matches {name}")],
            by: vec![name],
            reason: found.rule.reason.clone(),
        })
    }

    /// Deny beats ask beats allow, and a call is allowed only if every piece of it is.
    pub fn judge(&self, config: &Config, grants: &[Grant]) -> Verdict {
        let mut doubt = None;
        for action in [RuleAction::Deny, RuleAction::Ask] {
            match self.catch(config, action) {
                Ok(verdict) => return verdict,
                Err(why) => doubt = doubt.or(why),
            }
        }
        let doubt = self.doubt().or(doubt);
        let mut allower = self.allower(config, grants);
        let mut verdict = Verdict { action: RuleAction::Allow, by: Vec::new(), reason: None, steps: Vec::new() };
        if self.is_unsandboxed() {
            verdict.steps.push("it leaves the sandbox, so only a rule with `unsandboxed = true` can allow it".into());
        }
        if let Some(why) = doubt {
            let only = if self.command().is_some() { "only a rule for its exact whole text" } else { "no rule" };
            verdict.steps.push(format!("it holds {why}, so {only} can allow it"));
        }
        for piece in self.pieces() {
            let is_whole = matches!(piece, Piece::Whole(_));
            match (is_whole || doubt.is_none()).then(|| allower(piece)).flatten() {
                None if is_whole && doubt.is_none() => self.each_part(&mut |part| {
                    if !part.is_wrapped {
                        verdict.note(part.source, allower(Piece::Command(part)), config);
                    }
                }),
                by => verdict.note(&self.label(piece), by, config),
            }
        }
        if verdict.action != RuleAction::Allow {
            verdict.by.clear();
        }
        verdict
    }

    /// Names what allows a piece, if anything does.
    fn allower(&self, config: &Config, grants: &[Grant]) -> impl FnMut(Piece) -> Option<String> {
        let (rules, mut disk) = (self.rules(config, RuleAction::Allow), Disk::new());
        let has_preset = config.policy.preset == Some(Preset::ReadOnly) && !self.is_unsandboxed();
        move |piece| {
            let rule = rules.iter().find(|rule| rule.allows(self, piece)).map(|rule| rule.name());
            rule.or_else(|| self.grant_for(piece, grants).map(|grant| format!("grant {} ({})", grant.id, grant.scope)))
                .or_else(|| {
                    (has_preset && preset::only_reads(self, piece, &mut disk)).then(|| "the read-only preset".into())
                })
        }
    }

    fn label(&self, piece: Piece) -> String {
        match piece {
            Piece::Whole(text) | Piece::Url(text) => text::clip(text, LABEL_LIMIT + 1),
            Piece::Command(part) => part.source.into(),
            Piece::Path(path) => {
                paths::resolve(&self.cwd.join(path)).unwrap_or_else(|| path.into()).display().to_string()
            }
            Piece::Tool => self.call.name.clone(),
        }
    }
}

impl Verdict {
    fn note(&mut self, label: &str, by: Option<String>, config: &Config) {
        let outcome = by.as_ref().map_or("no rule allows it".into(), |by| format!("allowed by {by}"));
        self.steps.push(format!("`{}`: {outcome}", text::clip(label, LABEL_LIMIT)));
        match by {
            Some(by) if !self.by.contains(&by) => self.by.push(by),
            Some(_) => {}
            None => self.action = config.policy.default.into(),
        }
    }
}
