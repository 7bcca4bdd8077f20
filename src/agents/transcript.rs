//! Reading the agents' transcripts: JSON Lines that reach hundreds of megabytes, so never all at once.

use crate::model::{AgentKind, Entry, Record, Speaker};
use serde_json::Value;
use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom},
    path::Path,
};

/// A longer line is skipped.
const LINE_LIMIT: u64 = 32 << 20;

/// None for anything but a plain file: opening a pipe would never end.
pub fn size(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(|found| found.is_file()).map(|found| found.len())
}

/// Gives `take` each record that starts at or after `from`, and returns the offset to go on from. A half-written
/// last line is left for the next time.
pub fn scan(agent: AgentKind, path: &Path, from: u64, mut take: impl FnMut(Record)) -> io::Result<u64> {
    size(path).ok_or(io::ErrorKind::NotFound)?;
    let mut file = BufReader::with_capacity(64 << 10, File::open(path)?);
    let mut offset = file.seek(SeekFrom::Start(from))?;
    let mut line = Vec::new();
    loop {
        line.clear();
        let length = file.by_ref().take(LINE_LIMIT).read_until(b'\n', &mut line)? as u64;
        match super::payload::Payload::parse(&line) {
            Ok(record) => take(super::of(agent).record(&record.0)),
            Err(_) if line.ends_with(b"\n") || length == LINE_LIMIT => {}
            Err(_) => return Ok(offset),
        }
        offset += length;
    }
}

/// The conversation in the file's last `bytes`.
pub fn entries(agent: AgentKind, path: &Path, bytes: u64) -> Vec<Entry> {
    let (mut records, mut places) = (Vec::<Vec<Entry>>::new(), std::collections::HashMap::new());
    let _ = scan(agent, path, size(path).unwrap_or(0).saturating_sub(bytes), |record| {
        match record.revises.map(|id| *places.entry(id).or_insert(records.len())).and_then(|at| records.get_mut(at)) {
            Some(earlier) => *earlier = record.entries,
            None => records.push(record.entries),
        }
    });
    records.concat()
}

/// None for blank text.
pub(super) fn words(speaker: Speaker, text: &Value) -> Option<Entry> {
    let text = text.as_str().map(str::trim).filter(|text| !text.is_empty())?;
    Some(Entry { speaker, tool: None, text: text.into() })
}

/// A tool call, by the argument that says most.
pub(super) fn tool(name: &Value, input: &Value) -> Entry {
    const TELLING: &[&str] = &["command", "cmd", "file_path", "url", "pattern", "query", "plan", "description"];
    let telling = TELLING.iter().find_map(|key| input[key].as_str()).or(input.as_str());
    let text = crate::model::text::clip(&telling.map_or_else(|| input.to_string(), Into::into), 2000);
    Entry { speaker: Speaker::Tool, tool: name.as_str().map(Into::into), text }
}

pub(super) fn time(record: &Value) -> Option<crate::model::Time> {
    record["timestamp"].as_str()?.parse().ok()
}
