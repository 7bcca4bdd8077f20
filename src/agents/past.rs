//! The conversations that an agent has kept, whether or not hailer saw them.

use super::{Agent, payload::parse_json, transcript};
use crate::model::{Record, Speaker, Time, text};
use std::{
    fs::File,
    io::{BufRead, BufReader, Read},
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
};

/// So much is read of a transcript's start, and of its end.
const END_BYTES: u64 = 256 << 10;
/// The start is read on to the first prompt, which can hold images.
const PROMPT_WITHIN: u64 = 32 << 20;

pub struct Past {
    pub conversation: String,
    pub folder: PathBuf,
    /// The name that it was given, or else its first prompt. It is not masked.
    pub title: String,
    pub transcript: PathBuf,
}

/// Its transcripts, each with when it was last written. `home` is the value of its home variable.
pub fn transcripts(agent: &dyn Agent, home: Option<&Path>) -> Vec<(Time, PathBuf)> {
    let Some(pattern) = agent.controls().transcripts() else { return Vec::new() };
    let mut found: Vec<PathBuf> = agent.settings_dir(home).into_iter().collect();
    for part in pattern.split('/') {
        let within = |folder: PathBuf| match part {
            "*" => folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect(),
            _ => vec![folder.join(part)],
        };
        found = found.into_iter().flat_map(within).collect();
    }
    found.retain(|file| file.extension().is_some_and(|ending| ending == "jsonl"));
    found.into_iter().filter_map(|file| Some((file.metadata().ok()?.modified().ok()?.into(), file))).collect()
}

fn ending(agent: &dyn Agent, file: &File, size: u64) -> Vec<Record> {
    let mut bytes = vec![0; size.min(END_BYTES) as usize];
    let _ = file.read_exact_at(&mut bytes, size.saturating_sub(END_BYTES));
    bytes.split(|byte| *byte == b'\n').filter_map(|line| Some(agent.record(&parse_json(line).ok()?))).collect()
}

/// The folder that a conversation began in, if its first record says.
pub fn first_folder(agent: &dyn Agent, path: &Path) -> Option<PathBuf> {
    transcript::size(path)?;
    let line = BufReader::new(File::open(path).ok()?.take(END_BYTES)).split(b'\n').next()?.ok()?;
    agent.record(&parse_json(&line).ok()?).folder
}

/// None for one in which nothing was said, that has moved, or whose folder is not wanted.
pub fn read(agent: &dyn Agent, path: &Path, is_wanted: impl Fn(&Path) -> bool) -> Option<Past> {
    let size = transcript::size(path)?;
    let file = File::open(path).ok()?;
    let (mut records, mut folder, mut prompt, mut taken) = (Vec::new(), None, None, 0);
    for line in BufReader::new((&file).take(PROMPT_WITHIN)).split(b'\n').map_while(Result::ok) {
        taken += line.len() as u64;
        let Ok(mut record) = parse_json(&line).map(|line| agent.record(&line)) else { continue };
        if folder.is_none() {
            folder = record.folder.take().or_else(|| agent.controls().folder_of(path));
            if folder.as_deref().is_some_and(|folder| !is_wanted(folder)) {
                return None;
            }
        }
        let mut entries = std::mem::take(&mut record.entries).into_iter();
        prompt = prompt.or_else(|| entries.find(|entry| entry.speaker == Speaker::User).map(|entry| entry.text));
        records.push(record);
        if prompt.is_some() && taken >= END_BYTES {
            break;
        }
    }
    records.extend(ending(agent, &file, size));
    // It goes on under another id.
    if records.iter().rev().take_while(|record| !record.is_message).any(|record| record.moved_to.is_some()) {
        return None;
    }
    let last = |field: fn(&Record) -> &Option<String>| records.iter().rev().find_map(|record| field(record).clone());
    Some(Past {
        title: text::clip(&last(|record| &record.name).or(last(|record| &record.title)).or(prompt)?, 1000),
        folder: folder?,
        // A fork begins with its parent's records.
        conversation: last(|record| &record.conversation)?,
        transcript: path.into(),
    })
}
