//! Merging hailer's hooks into an agent's settings, and taking them out again.

use super::Agent;
use crate::config::{encoding::read_text, paths::write_atomically};
use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

pub struct Settings {
    pub path: PathBuf,
    source: Option<String>,
    before: Value,
    value: Value,
}

/// The words after `hailer` in a hook line of ours.
fn our_arguments(handler: &Value) -> Option<(PathBuf, Vec<String>)> {
    let words = shlex::split(handler["command"].as_str()?)?;
    let mut words = words.into_iter().skip_while(|word| word.starts_with("HAILER_HOME="));
    let program = PathBuf::from(words.next()?);
    let arguments: Vec<String> = words.collect();
    let is_hailer = program.file_name()? == "hailer" || std::env::current_exe().is_ok_and(|own| own == program);
    (is_hailer && arguments.first()? == "hook").then_some((program, arguments))
}

/// Whether a session of that agent in `project` would report to hailer.
pub fn is_installed(agent: &dyn Agent, project: &Path) -> bool {
    let has_ours = |project| Settings::read(agent, project).map(|found| found.programs());
    [None, Some(project)].into_iter().any(|place| has_ours(place).is_ok_and(|programs| !programs.is_empty()))
}

fn handlers(groups: &mut [Value]) -> impl Iterator<Item = &mut Value> {
    groups.iter_mut().filter_map(|group| group.get_mut("hooks")?.as_array_mut()).flatten()
}

impl Settings {
    /// The user's settings for that agent, or the project's.
    pub fn read(agent: &dyn Agent, project: Option<&Path>) -> Result<Self> {
        let path = &agent.settings_file(project)?;
        let commented = |source| super::commented::parse(source).filter(|_| agent.settings_may_have_comments());
        let source = read_text(path)?;
        let value = match source.as_deref().filter(|source| !source.trim().is_empty()) {
            None => json!({}),
            Some(source) => {
                serde_json::from_str(source).or_else(|error| commented(source).ok_or(error)).with_context(|| {
                    format!("{} is not plain JSON, so it was left alone; mend it and try again", path.display())
                })?
            }
        };
        let is_events = |hooks: &Value| hooks.is_null() || hooks.is_object();
        ensure!(
            value.is_object() && is_events(&value["hooks"]),
            "{} is not an object with an object under \"hooks\", so it was left alone",
            path.display()
        );
        Ok(Self { path: path.into(), source, before: value.clone(), value })
    }

    /// `program` is the shell text that runs hailer. Ours are updated in place or appended, never inserted:
    /// Codex keys its trust on position.
    pub fn add(&mut self, agent: &dyn Agent, program: &str) -> Result<()> {
        let mut wanted: Value = serde_json::from_str(agent.hooks())?;
        for (event, groups) in wanted["hooks"].as_object_mut().into_iter().flatten() {
            let slot = &mut self.value["hooks"][event];
            if slot.is_null() {
                *slot = json!([]);
            }
            let path = self.path.display();
            let present = slot
                .as_array_mut()
                .with_context(|| format!("hooks.{event} in {path} is not a list, so it was left alone"))?;
            for handler in handlers(groups.as_array_mut().map_or(&mut [], |groups| groups)) {
                let arguments = our_arguments(handler).map(|ours| ours.1);
                handler["command"] =
                    handler["command"].as_str().unwrap_or_default().replacen("hailer", program, 1).into();
                let old = handlers(present).find(|old| our_arguments(old).map(|ours| ours.1) == arguments);
                match old {
                    Some(old) => *old = handler.clone(),
                    None => present.push(json!({ "hooks": [handler] })),
                }
            }
        }
        Ok(())
    }

    /// Removes our handlers, and only the containers that this leaves empty.
    pub fn remove(&mut self) {
        let Some(events) = self.value.get_mut("hooks").and_then(Value::as_object_mut) else { return };
        let had_events = !events.is_empty();
        events.retain(|_, groups| {
            keep_unless_emptied(groups, |group| {
                group.get_mut("hooks").is_none_or(|list| keep_unless_emptied(list, |one| our_arguments(one).is_none()))
            })
        });
        if had_events && events.is_empty() {
            self.value.as_object_mut().map(|root| root.shift_remove("hooks"));
        }
    }

    /// The programs that our installed hook lines run.
    pub fn programs(&self) -> Vec<PathBuf> {
        let mut events = self.value["hooks"].as_object().map_or_else(Map::new, Clone::clone);
        let all = events.values_mut().filter_map(Value::as_array_mut).flat_map(|groups| handlers(groups));
        all.filter_map(|handler| Some(our_arguments(handler)?.0)).collect()
    }

    pub fn is_changed(&self) -> bool {
        self.value != self.before
    }

    /// In the indentation and line endings that the file had.
    pub fn text(&self) -> Result<String> {
        let source = self.source.as_deref().unwrap_or_default();
        if !source.trim().is_empty() && serde_json::from_str::<Value>(source).is_err() {
            return super::commented::with_hooks(source, self.value.get("hooks"))
                .context("cannot keep the file's comments");
        }
        let indent = source.lines().filter_map(|line| line.split_once('"')).map(|line| line.0).next();
        let indent = indent.filter(|indent| !indent.is_empty() && indent.trim().is_empty()).unwrap_or("  ");
        let mut bytes = Vec::new();
        let format = serde_json::ser::PrettyFormatter::with_indent(indent.as_bytes());
        self.value.serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, format))?;
        let text = String::from_utf8(bytes)? + "\n";
        Ok(if source.contains("\r\n") { text.replace('\n', "\r\n") } else { text })
    }

    /// Returns where the old file was copied to, if there was one.
    pub fn write(&self) -> Result<Option<PathBuf>> {
        let name = |n: u32| {
            format!("{}.hailer{}.bak", self.path.display(), if n == 1 { String::new() } else { format!("-{n}") })
        };
        let backup =
            (1..).map(|n| PathBuf::from(name(n))).find(|path| !path.exists()).filter(|_| self.source.is_some());
        if let Some(backup) = &backup {
            std::fs::copy(&self.path, backup)
                .with_context(|| format!("cannot write the backup {}", backup.display()))?;
        }
        write_atomically(&self.path, self.text()?.as_bytes())?;
        Ok(backup)
    }
}

fn keep_unless_emptied(list: &mut Value, keep: impl FnMut(&mut Value) -> bool) -> bool {
    let Some(list) = list.as_array_mut().filter(|list| !list.is_empty()) else { return true };
    list.retain_mut(keep);
    !list.is_empty()
}
