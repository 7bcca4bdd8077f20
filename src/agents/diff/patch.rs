//! Changes that come as a diff already: an `apply_patch` text, or one file's hunks.

use super::SecretFile;
use crate::{model::Act, redact::MASK};
use std::path::Path;

const MOVE: &str = "*** Move to:";
const FILE_HEADS: [&str; 4] = ["*** Add File:", "*** Update File:", "*** Delete File:", MOVE];

/// An agent may also take these lines when they are indented, or have no space after the colon.
fn file_named(line: &str) -> Option<&str> {
    FILE_HEADS.iter().find_map(|head| line.trim().strip_prefix(head)).map(str::trim_start)
}

pub fn patch_act(patch: &str) -> Act {
    let paths: Vec<_> = patch.lines().filter_map(file_named).map(Into::into).collect();
    if paths.is_empty() { Act::Other } else { Act::Write(paths) }
}

/// Only its headings change, and what it quotes from a secret file.
pub fn of_patch(patch: &str, cwd: &Path) -> String {
    let (mut diff, mut secret) = (String::with_capacity(patch.len() + 64), None);
    for line in patch.lines().filter(|line| !matches!(*line, "*** Begin Patch" | "*** End Patch")) {
        if let Some(name) = file_named(line) {
            // The lines after a move are still those of the file that is moved.
            let moved = secret.take().filter(|_| line.trim().starts_with(MOVE));
            secret = moved.or_else(|| SecretFile::at(&cwd.join(name)));
            diff.extend(["@@ ", line.trim().trim_start_matches("*** "), " @@\n"]);
        } else if let Some(head) = line.strip_prefix("*** ") {
            diff.extend(["@@ ", head, " @@\n"]);
        } else {
            quote(line, &mut secret, &mut diff);
        }
    }
    diff
}

/// From a unified diff of that file, without the lines that name it.
pub fn of_unified(path: &Path, unified: &str) -> String {
    let (mut diff, mut secret) = (String::new(), SecretFile::at(path));
    unified.lines().skip_while(|line| !line.starts_with("@@")).for_each(|line| quote(line, &mut secret, &mut diff));
    diff
}

fn quote(line: &str, secret: &mut Option<SecretFile>, diff: &mut String) {
    let Some(file) = secret else { return diff.extend([line, "\n"]) };
    match line.split_at_checked(1) {
        Some(("+", added)) => file.write_added(added, diff),
        Some(("-", removed)) => {
            file.learn(removed);
            diff.extend(["-", MASK, "\n"]);
        }
        Some(("@", _)) => diff.push_str("@@\n"),
        _ => file.learn(line),
    }
}
