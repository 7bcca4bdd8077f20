//! Merging hailer's hooks into an agent's settings, and taking them out again.

use super::{Installation, write_with_backup};
use crate::{
    agents::{commented, payload::items},
    config::encoding::read_text,
};
use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

const STATUS_LINE: &str = "statusLine";

pub struct Settings {
    path: PathBuf,
    lines: &'static str,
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

fn handlers(groups: &mut [Value]) -> impl Iterator<Item = &mut Value> {
    groups.iter_mut().filter_map(|group| group.get_mut("hooks")?.as_array_mut()).flatten()
}

fn lines_in(settings: &Value) -> impl Iterator<Item = (&str, &Value)> {
    settings["hooks"].as_object().into_iter().flatten().flat_map(|(event, groups)| {
        items(groups).flat_map(|group| items(&group["hooks"])).map(move |handler| (event.as_str(), handler))
    })
}

impl Settings {
    /// `lines` are the hook definitions that belong in it.
    pub fn read(path: &Path, lines: &'static str, may_have_comments: bool) -> Result<Self> {
        let commented = |source| commented::parse(source).filter(|_| may_have_comments);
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
        Ok(Self { path: path.into(), lines, source, before: value.clone(), value })
    }

    /// Has hailer read what the status line is given, and then run the user's own command with it.
    pub fn wrap_status_line(&mut self, program: &str) -> Result<()> {
        self.unwrap_status_line();
        let line = &mut self.value[STATUS_LINE];
        let own = line["command"].as_str().map(shlex::try_quote).transpose()?;
        ensure!(
            line.is_null() || own.is_some(),
            "{STATUS_LINE} in {} runs no command, so it was left alone",
            self.path.display()
        );
        let command = format!("{program} hook claude --status-line {}", own.unwrap_or_default());
        if line.is_null() {
            *line = json!({ "type": "command" });
        }
        line["command"] = command.trim_end().into();
        Ok(())
    }

    pub fn wraps_status_line(&self) -> bool {
        our_arguments(&self.value[STATUS_LINE]).is_some()
    }

    pub fn unwrap_status_line(&mut self) {
        match our_arguments(&self.value[STATUS_LINE]).map(|(_, arguments)| arguments.get(3).cloned()) {
            Some(Some(own)) => self.value[STATUS_LINE]["command"] = own.into(),
            Some(None) => drop(self.value.as_object_mut().map(|root| root.shift_remove(STATUS_LINE))),
            None => {}
        }
    }

    /// Our installed hook lines, each with its event.
    fn ours(&self) -> Vec<(&str, &Value)> {
        lines_in(&self.value).filter(|(_, handler)| our_arguments(handler).is_some()).collect()
    }

    /// In the indentation and line endings that the file had.
    fn text(&self) -> Result<String> {
        let source = self.source.as_deref().unwrap_or_default();
        if !source.trim().is_empty() && serde_json::from_str::<Value>(source).is_err() {
            return commented::with_hooks(source, self.value.get("hooks")).context("cannot keep the file's comments");
        }
        let indent = source.lines().filter_map(|line| line.split_once('"')).map(|line| line.0).next();
        let indent = indent.filter(|indent| !indent.is_empty() && indent.trim().is_empty()).unwrap_or("  ");
        let mut bytes = Vec::new();
        let format = serde_json::ser::PrettyFormatter::with_indent(indent.as_bytes());
        self.value.serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, format))?;
        let text = String::from_utf8(bytes)? + "\n";
        Ok(if source.contains("\r\n") { text.replace('\n', "\r\n") } else { text })
    }
}

impl Installation for Settings {
    fn path(&self) -> &Path {
        &self.path
    }

    /// Ours are updated in place or appended, never inserted: Codex keys its trust on position.
    fn add(&mut self, program: &str) -> Result<()> {
        let mut wanted: Value = serde_json::from_str(self.lines)?;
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
    fn remove(&mut self) {
        self.unwrap_status_line();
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

    fn programs(&self) -> Vec<PathBuf> {
        self.ours().into_iter().filter_map(|(_, handler)| Some(our_arguments(handler)?.0)).collect()
    }

    fn program_text(&self) -> Option<String> {
        Some(self.ours().first()?.1["command"].as_str()?.rsplit_once(" hook ")?.0.into())
    }

    fn lacks(&self) -> Result<Option<String>> {
        let (wanted, ours) = (serde_json::from_str(self.lines)?, self.ours());
        let arguments = |handler| our_arguments(handler).map(|(_, arguments)| arguments);
        let is_there = |event, line| ours.iter().any(|(own, old)| *own == event && arguments(old) == arguments(line));
        let mut missing: Vec<String> =
            lines_in(&wanted).filter(|(event, line)| !is_there(*event, line)).map(|(event, _)| event.into()).collect();
        missing.dedup();
        Ok((!missing.is_empty()).then(|| format!("lines for {}", missing.join(", "))))
    }

    fn is_changed(&self) -> bool {
        self.value != self.before
    }

    fn write(&self) -> Result<Option<PathBuf>> {
        write_with_backup(&self.path, &self.text()?)
    }

    fn preview(&self) -> Result<String> {
        Ok(format!("Would write {}:\n{}", self.path.display(), self.text()?))
    }

    fn names(&self) -> Vec<String> {
        Vec::from_iter(self.path.file_name().map(|name| name.to_string_lossy().into()))
    }

    fn as_settings(&mut self) -> Option<&mut Settings> {
        Some(self)
    }
}

fn keep_unless_emptied(list: &mut Value, keep: impl FnMut(&mut Value) -> bool) -> bool {
    let Some(list) = list.as_array_mut().filter(|list| !list.is_empty()) else { return true };
    list.retain_mut(keep);
    !list.is_empty()
}
