//! What an edit would do to the file on disk.

use crate::policy::paths::is_secret;
use similar::TextDiff;
use std::{path::Path, time::Duration};

const FILE_LIMIT: u64 = 16 << 20;

/// One search and replace.
pub struct Replacement<'a> {
    pub old: &'a str,
    pub new: &'a str,
    pub everywhere: bool,
}

/// Empty for a file that does not exist. None for one that cannot be read as text; a pipe would never end.
fn current(path: &Path) -> Option<String> {
    match path.metadata() {
        Ok(file) if file.is_file() && file.len() <= FILE_LIMIT => std::fs::read_to_string(path).ok(),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Some(String::new()),
        _ => None,
    }
}

fn unified(path: &Path, old: &str, new: &str) -> String {
    if old.is_empty() && !new.is_empty() {
        return format!(
            "@@ -0,0 +1,{} @@\n+{}\n",
            new.lines().count(),
            new.strip_suffix('\n').unwrap_or(new).replace('\n', "\n+")
        );
    }
    let diff = TextDiff::configure().timeout(Duration::from_millis(400)).diff_lines(old, new);
    // What a secret file holds today is not the agent's to send to a chat.
    let is_secret = is_secret(&path.canonicalize().unwrap_or_else(|_| path.into())) || is_secret(path);
    let text =
        diff.unified_diff().context_radius(if is_secret { 0 } else { 2 }).missing_newline_hint(false).to_string();
    if !is_secret {
        return text;
    }
    text.split_inclusive('\n').map(|line| if line.starts_with('-') { "-•••\n" } else { line }).collect()
}

pub fn of_write(path: &Path, content: &str) -> String {
    match current(path) {
        Some(old) => unified(path, &old, content),
        None => format!("@@ replaces a file that cannot be read as text @@\n{}", unified(path, "", content)),
    }
}

/// In the file's context where the old text is found there, and by themselves where it is not.
pub fn of_replacements(path: &Path, replacements: &[Replacement]) -> String {
    let apply = |text: String, one: &Replacement| {
        (!one.old.is_empty() && text.contains(one.old))
            .then(|| text.replacen(one.old, one.new, if one.everywhere { usize::MAX } else { 1 }))
    };
    let in_context =
        current(path).and_then(|old| Some(unified(path, &old, &replacements.iter().try_fold(old.clone(), apply)?)));
    let alone = |one: &Replacement| {
        let everywhere = if one.everywhere { "@@ at every occurrence @@\n" } else { "" };
        everywhere.to_owned() + &unified(path, one.old, one.new)
    };
    in_context.unwrap_or_else(|| replacements.iter().map(alone).collect())
}
