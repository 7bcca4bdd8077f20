//! The commands by group, and `/help`. Each has a `command_NAME` template.

use super::{button, in_pairs};
use crate::{
    config::{Config, say},
    model::Card,
};

/// The first group is shown in full, and the others behind buttons.
const GROUPS: &[(&str, &[&str])] = &[
    ("everyday", &["sessions", "pending", "catchup", "screen", "last", "diff", "stop", "queue", "new"]),
    ("steer", &["model", "effort", "mode", "cmd", "btw", "later", "schedule"]),
    ("sessions", &["resume", "fork", "task", "rename", "kill", "summary", "related", "route"]),
    ("files", &["ls", "get", "run", "search"]),
    ("service", &["usage", "grants", "audit", "status", "machines", "mute", "unmute", "help"]),
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    GROUPS.iter().flat_map(|(_, names)| names.iter().copied())
}

/// Each command's name, with a line on what it does.
pub fn menu(config: &Config) -> Vec<(&'static str, String)> {
    names().map(|name| (name, say!(config, &format!("command_{name}")))).collect()
}

/// `topic` is a group or a command.
pub(super) fn help(config: &Config, topic: &str) -> Card {
    let topic = topic.trim_start_matches('/').to_lowercase();
    let fits =
        |(group, names): &&(&str, &[&str])| topic.strip_prefix('#') == Some(group) || names.contains(&topic.as_str());
    let (shown, names) = GROUPS.iter().find(fits).unwrap_or(&GROUPS[0]);
    let title = |group: &str| say!(config, &format!("help_{group}"));
    let lines: String =
        names.iter().map(|name| format!("\n/{name} {}", say!(config, &format!("command_{name}")))).collect();
    let others = GROUPS.iter().filter(|(group, _)| group != shown);
    let rest: String =
        others.clone().map(|(group, names)| format!("\n{}: /{}", title(group), names.join(" /"))).collect();
    let text = match *shown == GROUPS[0].0 {
        true => format!("{}\n{lines}\n{rest}", say!(config, "help")),
        false => title(shown) + &lines,
    };
    Card {
        actions: in_pairs(others.map(|(group, _)| button(title(group), format!("/help #{group}")))),
        ..Card::notice(text)
    }
}
