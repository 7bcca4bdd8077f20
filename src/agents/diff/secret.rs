//! Changes to a secret file. What it holds today is not the agent's to send to a chat, not even by repeating it.

use super::lines::{Place, changes, lines};
use crate::redact::{MASK, as_text, is_secret};
use std::{collections::HashSet, path::Path, time::Instant};

/// A larger file is not read, and then every value in the new lines is masked.
const FILE_LIMIT: u64 = 1 << 20;
const BETWEEN_WORDS: &str = "=:,;@/&\"'`\u{feff}";
const NO_SECRET: &[&str] = &["true", "false", "null", "http", "https", "export"];

pub struct SecretFile {
    /// None if it cannot be read.
    pub text: Option<String>,
    words: HashSet<String>,
}

fn is_between(c: char) -> bool {
    c.is_whitespace() || BETWEEN_WORDS.contains(c)
}

impl SecretFile {
    /// None for an ordinary file.
    pub fn at(path: &Path) -> Option<Self> {
        if !is_secret(path) && !path.canonicalize().is_ok_and(|real| is_secret(&real)) {
            return None;
        }
        let text = super::read(path, FILE_LIMIT).and_then(|bytes| Some(as_text(&bytes)?.into_owned()));
        let mut file = Self { text: None, words: HashSet::new() };
        file.learn(text.as_deref().unwrap_or_default());
        Some(Self { text, ..file })
    }

    /// Takes note of text that the file holds, or that the agent says it holds.
    pub fn learn(&mut self, text: &str) {
        let room = (FILE_LIMIT as usize).saturating_sub(self.words.len());
        let words = text.split(is_between).filter(|word| word.len() >= 4 && !NO_SECRET.contains(word));
        self.words.extend(words.take(room).map(Into::into));
    }

    /// Writes a new line with the words that the file already holds masked. A setting's name stays.
    pub fn write_added(&self, line: &str, out: &mut String) {
        let name = line.split_once(['=', ':']).filter(|(name, value)| {
            // The `=` that pads base64 follows no name, and `user:password` has no space.
            let is_setting = line[name.len()..].starts_with('=') || value.starts_with([' ', '"']);
            is_setting && name.len() <= 60 && !value.trim().trim_matches('=').is_empty()
        });
        let (name, value) = line.split_at(name.map_or(0, |(name, _)| name.len()));
        out.extend(["+", name]);
        for piece in value.trim_end_matches('\n').split_inclusive(is_between) {
            let word = piece.trim_end_matches(is_between);
            let is_known = self.words.contains(word) || (self.text.is_none() && !word.is_empty());
            out.extend([if is_known { MASK } else { word }, &piece[word.len()..]]);
        }
        out.push('\n');
    }

    /// With no context, and a mask for each removed line.
    pub fn diff(&self, old: &str, new: &str, deadline: Instant) -> String {
        let (mut out, mut old_place, mut new_place) = (String::new(), Place::default(), Place::default());
        for change in changes(old, new, deadline) {
            let (from, to) = (old_place.name(old, change.old.clone()), new_place.name(new, change.new.clone()));
            out += &format!("@@ -{from} +{to} @@\n");
            lines(&old[change.old]).for_each(|_| out.extend(["-", MASK, "\n"]));
            lines(&new[change.new]).for_each(|line| self.write_added(line, &mut out));
        }
        out
    }
}
