//! Reading the agents' transcripts: JSON Lines that reach hundreds of megabytes, so never all at once.

use crate::model::{AgentKind, CallResult, CallState, Entry, Record, Speaker, Time, Turn, TurnMark};
use serde_json::Value;
use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom},
    ops::Range,
    path::Path,
};

/// A longer line is skipped.
const LINE_LIMIT: u64 = 32 << 20;
const TEXT_LIMIT: usize = 2000;
const OUTPUT_LIMIT: usize = 4000;
const EDIT_LIMIT: usize = 64 << 10;
/// How far past the end of a stretch its calls' results are looked for.
const RESULTS_WITHIN: u64 = 2 << 20;

/// None for anything but a plain file: opening a pipe would never end.
pub fn size(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(|found| found.is_file()).map(|found| found.len())
}

/// Gives `take` each record that starts at or after `from`, and returns the offset to go on from. A half-written
/// last line is left for the next time.
pub fn scan(agent: AgentKind, path: &Path, from: u64, mut take: impl FnMut(Record)) -> io::Result<u64> {
    scan_range(agent, path, from..u64::MAX, |_, record| take(record))
}

/// `take` is also told where each record starts.
fn scan_range(agent: AgentKind, path: &Path, range: Range<u64>, mut take: impl FnMut(u64, Record)) -> io::Result<u64> {
    size(path).ok_or(io::ErrorKind::NotFound)?;
    let mut file = BufReader::with_capacity(64 << 10, File::open(path)?);
    let mut offset = file.seek(SeekFrom::Start(range.start))?;
    let mut line = Vec::new();
    while offset < range.end {
        line.clear();
        let length = file.by_ref().take(LINE_LIMIT).read_until(b'\n', &mut line)? as u64;
        match super::payload::parse_json(&line) {
            Ok(record) => take(offset, super::of(agent).record(&record)),
            Err(_) if line.ends_with(b"\n") || length == LINE_LIMIT => {}
            Err(_) => return Ok(offset),
        }
        offset += length;
    }
    Ok(offset)
}

/// The conversation in the file's last `bytes`.
pub fn entries(agent: AgentKind, path: &Path, bytes: u64) -> Vec<Entry> {
    entries_in(agent, path, size(path).unwrap_or(0).saturating_sub(bytes)..u64::MAX)
}

/// The last `count` entries before that offset, and a few more if they share a record with the first.
pub fn entries_before(agent: AgentKind, path: &Path, before: u64, count: usize) -> Vec<Entry> {
    let (end, mut bytes) = (before.min(size(path).unwrap_or(0)), 256 << 10);
    loop {
        let mut entries = entries_in(agent, path, end.saturating_sub(bytes)..before);
        if entries.len() >= count || bytes >= end {
            let first = entries.get(entries.len().saturating_sub(count)).map(|entry| entry.offset);
            entries.retain(|entry| first.is_some_and(|first| entry.offset >= first));
            return entries;
        }
        bytes *= 4;
    }
}

fn entries_in(agent: AgentKind, path: &Path, range: Range<u64>) -> Vec<Entry> {
    let (mut records, mut places) = (Vec::<(u64, Vec<Entry>)>::new(), std::collections::HashMap::new());
    let mut results = std::collections::HashMap::new();
    let _ = scan_range(agent, path, range.start..range.end.saturating_add(RESULTS_WITHIN), |offset, mut record| {
        results.extend(record.results);
        if let Some(TurnMark { at, turn: Turn::Failed(why) }) = record.mark {
            record.entries.extend(words(Speaker::Assistant, Some(&why)));
            record.at = Some(at);
        }
        record.entries.iter_mut().for_each(|entry| entry.at = record.at);
        match record.revises.map(|id| *places.entry(id).or_insert(records.len())).and_then(|at| records.get_mut(at)) {
            Some((_, earlier)) => *earlier = record.entries,
            None => records.push((offset, record.entries)),
        }
    });
    let records = records.into_iter().filter(|(offset, _)| range.contains(offset));
    let records =
        records.map(|(at, entries)| entries.into_iter().map(move |entry| Entry { offset: Some(at), ..entry }));
    let mut entries: Vec<Entry> = records.flatten().collect();
    for entry in entries.iter_mut().filter(|entry| entry.speaker == Speaker::Tool) {
        entry.result = Some(entry.call.as_ref().and_then(|id| results.remove(id)).unwrap_or_default());
    }
    entries
}

pub(super) fn result(id: Option<String>, state: CallState, output: &str) -> Option<(String, CallResult)> {
    Some((id?, CallResult { state, by: None, output: crate::model::text::clip(output.trim(), OUTPUT_LIMIT) }))
}

/// None for blank text.
pub(super) fn words(speaker: Speaker, text: Option<&str>) -> Option<Entry> {
    let text = text.map(str::trim).filter(|text| !text.is_empty())?;
    Some(Entry::new(speaker, text))
}

/// A tool call, by the argument that says most.
pub fn tool(call: Option<String>, name: Option<String>, input: &Value) -> Entry {
    const TELLING: &[&str] =
        &["command", "cmd", "file_path", "url", "pattern", "query", "plan", "description", "question"];
    let telling = TELLING.iter().find_map(|key| input[key].as_str()).or(input.as_str());
    let questions = input["questions"].as_array().into_iter().flatten().filter_map(|one| one["question"].as_str());
    let questions: Vec<&str> = questions.collect();
    let patch = telling.filter(|text| text.contains("*** Begin Patch"));
    let text = match (patch, telling) {
        // A patch quotes its files, which may be secret ones.
        (Some(patch), _) => patch.lines().filter(|line| line.starts_with("*** ")).collect::<Vec<_>>().join("\n"),
        (None, Some(text)) => text.into(),
        (None, None) if !questions.is_empty() => questions.join("\n"),
        (None, None) => input.to_string(),
    };
    // Only where every file is still named, so that a secret one is known as such.
    let diff = patch.filter(|patch| patch.len() <= EDIT_LIMIT && text.len() <= TEXT_LIMIT).map(Into::into);
    let text = crate::model::text::clip(&text, TEXT_LIMIT);
    Entry { tool: name, call, diff, replacements: replacements(input), ..Entry::new(Speaker::Tool, text) }
}

fn replacements(input: &Value) -> Vec<(String, String)> {
    let edits = input["edits"].as_array().into_iter().flatten().chain([input]);
    let replaced = edits.filter_map(|edit| edit["old_string"].as_str().zip(edit["new_string"].as_str()));
    let all: Vec<_> = replaced.chain(input["content"].as_str().map(|content| ("", content))).collect();
    let size: usize = all.iter().map(|(old, new)| old.len() + new.len()).sum();
    let is_shown = input["file_path"].is_string() && size <= EDIT_LIMIT;
    all.into_iter().filter(|_| is_shown).map(|(old, new)| (old.into(), new.into())).collect()
}

pub(super) fn mark(at: Option<Time>, turn: Turn) -> Option<TurnMark> {
    Some(TurnMark { at: at?, turn })
}
