//! Rules that load, and yet can never match.

use super::{
    glob,
    path_pattern::ALTERNATIVE_LIMIT,
    rule::names_tool,
    shell::{self, Folders},
};
use crate::{
    config::{Config, Rule, RuleAction},
    model::text::wildcard,
};

/// An agent's own name for a tool, and the one that rules see.
const RENAMED: &[(&str, &str)] = &[
    ("run_shell_command", "Bash"),
    ("exec_command", "Bash"),
    ("shell", "Bash"),
    ("apply_patch", "Edit"),
    ("replace", "Edit"),
    ("write_file", "Write"),
    ("read_file", "Read"),
    ("web_fetch", "WebFetch"),
];

/// One sentence for each rule that can never match, with what to write instead.
pub fn warnings(config: &Config) -> Vec<String> {
    let warn = |(index, rule): (usize, &Rule)| {
        let why = by_tool(rule)
            .or_else(|| by_command(rule))
            .or_else(|| by_place(rule))
            .or_else(|| by_others(rule, config))?;
        Some(format!("{} can never match: {why}", rule.name(index)))
    };
    config.rules.iter().enumerate().filter_map(warn).collect()
}

fn by_tool(rule: &Rule) -> Option<String> {
    let tool = rule.tool.as_deref()?;
    let is_only =
        |names: &[&str]| tool.split('|').all(|one| names.iter().any(|name| name.eq_ignore_ascii_case(one.trim())));
    let is_shell = names_tool(tool, "Bash") || names_tool(tool, "Monitor");
    let is_allow = rule.action == RuleAction::Allow;
    if let Some((_, name)) = RENAMED.iter().find(|(own, _)| is_only(&[own])) {
        return Some(format!("rules know that tool as {name}"));
    }
    let why = if tool.split('|').all(|one| one.trim().is_empty() || one.trim().contains(['(', ',', ' '])) {
        "`tool` takes names, separated by |. A command goes in `command`, and a file in `path`"
    } else if rule.command.is_some() && !is_shell {
        "that tool runs no command, so leave `command` out"
    } else if rule.unsandboxed && !is_allow && !is_shell {
        "only a shell command leaves the sandbox"
    } else if rule.path.is_some() && is_only(&["WebFetch", "WebSearch"]) {
        "that tool takes no file, so leave `path` out"
    } else if rule.path.is_some() && is_allow && (is_only(&["Bash", "Monitor"]) || tool.starts_with("mcp_")) {
        "an allow with `path` covers only the tools that read and edit files"
    } else if is_allow && is_only(&["AskUserQuestion", "ExitPlanMode"]) {
        "no rule answers a question or approves a plan"
    } else {
        return None;
    };
    Some(why.into())
}

fn by_command(rule: &Rule) -> Option<String> {
    let command = rule.command.as_deref()?;
    if command.starts_with("Bash(") {
        return Some("leave `Bash(` and `)` out of `command`".into());
    }
    // `npm run test:*` is a fair pattern, and `git push:*` is Claude Code's notation.
    if let Some(start) =
        command.strip_suffix(":*").filter(|start| start.split(' ').count() == 1 || start.starts_with("git "))
    {
        return (start.split(' ').count() <= 2).then(|| format!("write `{start} *`"));
    }
    if rule.action != RuleAction::Allow || !command.ends_with(" *") {
        return None;
    }
    let (sample, mut parts) = (command.replace('*', "x"), 0);
    let doubt =
        shell::read(&sample, &Folders::new(["/".into()], true), &mut |part| parts += usize::from(!part.is_wrapped));
    match doubt {
        Some(why) => Some(format!("a command with {why} is allowed only by its exact text, in which * is no wildcard")),
        None if parts > 1 => Some("each part of a command is matched by itself, so give each a rule".into()),
        None if sample.starts_with("time ") || sample.starts_with("timeout ") => {
            Some("a timed command is matched without its timer".into())
        }
        None => None,
    }
}

fn by_place(rule: &Rule) -> Option<String> {
    let mut globs = [&rule.path, &rule.project].into_iter().flatten();
    let why = if globs.clone().any(|glob| glob.starts_with('$')) {
        "variables are not expanded. Write ~ for your home"
    } else if globs.clone().any(|glob| glob.contains("://")) {
        "a URL is not a path"
    } else if globs.any(|glob| glob::alternatives(glob, ALTERNATIVE_LIMIT).is_none()) {
        "its braces stand for too many paths"
    } else if rule
        .project
        .as_ref()
        .is_some_and(|name| name.is_empty() || (name.contains('/') && !name.starts_with(['/', '~'])))
    {
        "`project` is a folder's name, or a path that starts with / or ~"
    } else {
        return None;
    };
    Some(why.into())
}

/// An allow that a deny or an ask always beats.
fn by_others(rule: &Rule, config: &Config) -> Option<String> {
    let is_same = |wide: &Option<String>, narrow: &Option<String>| wide.is_none() || wide == narrow;
    let beats = |other: &Rule| {
        let commands = other.command.as_ref().zip(rule.command.as_ref());
        other.action != RuleAction::Allow
            && !other.unsandboxed
            && (is_same(&other.tool, &rule.tool) || (other.tool.as_deref() == Some("Bash") && rule.command.is_some()))
            && is_same(&other.path, &rule.path)
            && is_same(&other.project, &rule.project)
            && (other.command.is_none() || commands.is_some_and(|(wide, narrow)| wildcard(wide, narrow)))
    };
    let (index, other) =
        config.rules.iter().enumerate().find(|(_, other)| rule.action == RuleAction::Allow && beats(other))?;
    Some(format!("{} always beats it", other.name(index)))
}
