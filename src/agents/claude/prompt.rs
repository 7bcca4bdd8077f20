//! What the user typed, from the form that Claude Code gives it in a transcript.

pub const INTERRUPTED: &str = "[Request interrupted by user";
/// Text that Claude Code itself puts in the user's place.
const INJECTED: &[&str] =
    &["<system-reminder>", "<command-", "<local-command-", "<bash-std", "<task-notification>", INTERRUPTED];

/// None for text that the user did not write.
pub fn as_typed(text: &str) -> Option<String> {
    // Only a command that prompts the model starts so. One such as `/clear` starts with its name.
    if text.starts_with("<command-message>") {
        return Some(format!("{} {}", inside(text, "command-name")?, inside(text, "command-args").unwrap_or_default()));
    }
    if text.starts_with("<bash-input>") {
        return Some(format!("!{}", inside(text, "bash-input")?));
    }
    if INJECTED.iter().any(|tag| text.starts_with(tag)) {
        return None;
    }
    Some(text.split_inclusive('\n').filter(|line| !wraps_a_paste(line)).collect())
}

fn inside<'a>(text: &'a str, tag: &str) -> Option<&'a str> {
    Some(text.split_once(&format!("<{tag}>"))?.1.rsplit_once(&format!("</{tag}>"))?.0)
}

fn wraps_a_paste(line: &str) -> bool {
    let id = ["<pasted_content id=\"", "</pasted_content id=\""].iter().find_map(|start| line.strip_prefix(start));
    id.and_then(|id| id.trim_end().strip_suffix("\">")).is_some_and(|id| id.chars().all(char::is_alphanumeric))
}
