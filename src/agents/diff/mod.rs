//! What an edit would do to the file on disk.

mod lines;
mod patch;
mod secret;

pub use patch::{of_patch, of_unified, patch_act};

use lines::unified;
use secret::SecretFile;
use std::{
    path::Path,
    time::{Duration, Instant},
};

const FILE_LIMIT: u64 = 16 << 20;
/// For comparing the lines of one call. What is left after it is shown as removed and added whole.
const PATIENCE: Duration = Duration::from_millis(400);
/// How much repeating a replacement may add to a file, and how much may be searched, to show edits in context.
const GROWTH_LIMIT: usize = 1 << 20;
const SEARCH_LIMIT: usize = 256 << 20;

/// One search and replace.
pub struct Replacement<'a> {
    pub old: &'a str,
    pub new: &'a str,
    pub everywhere: bool,
}

/// Empty for a file that does not exist. None for one that is too large, or no plain file; a pipe would never end.
fn read(path: &Path, limit: u64) -> Option<Vec<u8>> {
    match path.metadata() {
        Ok(file) if file.is_file() && file.len() <= limit => std::fs::read(path).ok(),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Some(Vec::new()),
        _ => None,
    }
}

fn current(path: &Path) -> Option<String> {
    // UTF-16 can pass for UTF-8, and no mask would then find a secret among its zeros.
    String::from_utf8(read(path, FILE_LIMIT)?).ok().filter(|text| !text.contains('\0'))
}

pub fn of_write(path: &Path, content: &str) -> String {
    let (is_read, mut diff) = match SecretFile::at(path) {
        Some(file) => (
            file.text.is_some(),
            file.diff(file.text.as_deref().unwrap_or_default(), content, Instant::now() + PATIENCE),
        ),
        None => {
            let old = current(path);
            (old.is_some(), unified(old.as_deref().unwrap_or_default(), content, Instant::now() + PATIENCE))
        }
    };
    if !is_read {
        const NOTE: &str = "@@ replaces a file that cannot be read as text @@\n";
        diff.reserve_exact(NOTE.len());
        diff.insert_str(0, NOTE);
    }
    diff
}

/// In the file's context where that can be done, and by themselves otherwise.
pub fn of_replacements(path: &Path, replacements: &[Replacement]) -> String {
    if let Some(mut file) = SecretFile::at(path) {
        replacements.iter().for_each(|one| file.learn(one.old));
        let deadline = Instant::now() + PATIENCE;
        return replacements.iter().map(|one| heading(one, None) + &file.diff(one.old, one.new, deadline)).collect();
    }
    let old = current(path).filter(|old| old.len().saturating_mul(replacements.len()) <= SEARCH_LIMIT);
    let new = old.as_deref().and_then(|old| applied(old, replacements));
    let deadline = Instant::now() + PATIENCE;
    if let (Some(old), Some(new)) = (&old, new) {
        return unified(old, &new, deadline);
    }
    // Only the first is known to meet the file as it is now.
    let files = std::iter::once(old.as_deref()).chain(std::iter::repeat(None));
    replacements
        .iter()
        .zip(files)
        .map(|(one, file)| heading(one, file) + &unified(one.old, one.new, deadline))
        .collect()
}

/// For an edit of the past, when the file is no longer as it was.
pub fn of_texts(replacements: &[(String, String)]) -> String {
    let deadline = Instant::now() + PATIENCE;
    let ended = |text: &str| if text.is_empty() || text.ends_with('\n') { text.into() } else { format!("{text}\n") };
    let diff: String = replacements.iter().map(|(old, new)| unified(&ended(old), &ended(new), deadline)).collect();
    // The line numbers would be those of the excerpts.
    diff.lines().skip(1).flat_map(|line| [if line.starts_with("@@") { "@@" } else { line }, "\n"]).collect()
}

/// None if an old text is not there, or if the result would be far larger than what the agent sent.
fn applied(file: &str, replacements: &[Replacement]) -> Option<String> {
    let limit = file.len() + GROWTH_LIMIT + replacements.iter().map(|one| one.new.len()).sum::<usize>();
    let mut text = std::borrow::Cow::from(file);
    for one in replacements {
        let count = occurrences(one, &text);
        if count == 0 || size_after(one, &text, count) > limit {
            return None;
        }
        text = text.replacen(one.old, one.new, count).into();
    }
    Some(text.into_owned())
}

fn occurrences(one: &Replacement, text: &str) -> usize {
    let most = if one.everywhere { usize::MAX } else { 1 };
    if one.old.is_empty() { 0 } else { text.matches(one.old).take(most).count() }
}

fn size_after(one: &Replacement, text: &str, count: usize) -> usize {
    (text.len() - count * one.old.len()).saturating_add(count.saturating_mul(one.new.len()))
}

fn heading(one: &Replacement, file: Option<&str>) -> String {
    if !one.everywhere {
        return String::new();
    }
    match file.map(|file| (file, occurrences(one, file))) {
        Some((file, count @ 1..)) => format!(
            "@@ at every occurrence: {count} times, which takes the file from {} to {} bytes @@\n",
            file.len(),
            size_after(one, file, count)
        ),
        _ => "@@ at every occurrence @@\n".into(),
    }
}
