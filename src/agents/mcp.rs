//! Putting `hailer mcp` on an agent's list of MCP servers, and taking it off again.

use super::commented;
use crate::config::encoding::read_text;
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::{collections::BTreeMap, path::PathBuf};

const NAME: &str = "hailer";
/// An answer from the phone can take all day, and agents give a tool a minute or a few.
pub const ANSWER_WITHIN: std::time::Duration = std::time::Duration::from_secs(24 * 3600);

/// How hailer is started.
#[derive(Default)]
pub struct Launch {
    pub program: String,
    pub env: BTreeMap<&'static str, String>,
}

/// Where an agent lists its servers, and hailer's entry there.
pub struct Registration {
    /// JSON, with or without comments, or TOML.
    pub file: PathBuf,
    /// The keys that lead to the list.
    pub list: Vec<String>,
    pub entry: Value,
}

/// The same name may have been given to `/mcp`, or to something else.
fn is_ours(entry: &Value) -> bool {
    entry["args"][0] == "mcp" || entry["command"][1] == "mcp"
}

impl Registration {
    fn is_toml(&self) -> bool {
        self.file.extension().is_some_and(|ending| ending == "toml")
    }

    fn unreadable(&self) -> String {
        format!("{} cannot be read, so it was left alone; mend it and try again", self.file.display())
    }

    /// The file's text, and the entry that it has under hailer's name.
    fn read(&self) -> Result<(String, Value)> {
        let source = read_text(&self.file)?.unwrap_or_default();
        let all = match source.trim() {
            "" => Some(Value::Null),
            _ if self.is_toml() => toml::from_str(&source).ok(),
            _ => commented::parse(&source),
        };
        let all = all.with_context(|| self.unreadable())?;
        let entry = self.list.iter().fold(&all, |value, key| &value[key])[NAME].clone();
        Ok((source, entry))
    }

    pub fn is_there(&self) -> bool {
        self.read().is_ok_and(|(_, entry)| is_ours(&entry))
    }

    /// The file's new text. None if it needs no change.
    pub fn added(&self) -> Result<Option<String>> {
        let (source, old) = self.read()?;
        ensure!(
            old.is_null() || is_ours(&old),
            "{} already has another MCP server called {NAME}, so it was left alone; rename that one",
            self.file.display()
        );
        // What the user has added to the entry, such as which tools to trust, is kept.
        let mut new = old.as_object().cloned().unwrap_or_default();
        new.extend(self.entry.as_object().cloned().unwrap_or_default());
        let new = Value::Object(new);
        (new != old).then(|| self.with(&source, Some(&new))).transpose()
    }

    /// The file's new text. None if it needs no change.
    pub fn removed(&self) -> Result<Option<String>> {
        let (source, old) = self.read()?;
        is_ours(&old).then(|| self.with(&source, None)).transpose()
    }

    fn with(&self, source: &str, entry: Option<&Value>) -> Result<String> {
        let changed = match self.is_toml() {
            true => toml_with(source, &self.list, entry),
            false => commented::with_entry(source, &self.list, NAME, entry),
        };
        changed.with_context(|| self.unreadable())
    }
}

fn toml_with(source: &str, list: &[String], entry: Option<&Value>) -> Option<String> {
    let mut document: toml_edit::DocumentMut = source.parse().ok()?;
    let mut table: &mut dyn toml_edit::TableLike = document.as_table_mut();
    for key in list {
        let mut unseen = toml_edit::Table::new();
        unseen.set_implicit(true);
        table = table.entry(key).or_insert(unseen.into()).as_table_like_mut()?;
    }
    match entry {
        Some(entry) => {
            let entry: toml_edit::DocumentMut = toml::to_string(entry).ok()?.parse().ok()?;
            table.insert(NAME, entry.into_table().into_inline_table().into_table().into())
        }
        None => table.remove(NAME),
    };
    let text = document.to_string();
    Some(if source.contains("\r\n") { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text })
}
