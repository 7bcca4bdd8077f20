//! Hook events kept on disk while the service is away.

use super::protocol::line;
use crate::{
    agents,
    bridge::Bridge,
    config::{Paths, paths::create_private_dir},
    model::Envelope,
};
use anyhow::{Result, ensure};
use std::{fs, io::Write, path::PathBuf};

const FILE_LIMIT: usize = 1000;
const EVENT_LIMIT: usize = 256 << 10;

/// Oldest first: the names start with the time.
fn files(paths: &Paths) -> Vec<PathBuf> {
    let entries = fs::read_dir(paths.spool()).into_iter().flatten().flatten();
    let mut files: Vec<_> =
        entries.map(|entry| entry.path()).filter(|path| path.extension().is_some_and(|end| end == "json")).collect();
    files.sort();
    files
}

pub fn keep(paths: &Paths, envelope: &Envelope, payload: &[u8]) -> Result<()> {
    let shortened;
    let payload = if payload.len() <= EVENT_LIMIT {
        payload
    } else {
        let whole = serde_json::from_slice(payload)?;
        shortened = serde_json::to_vec(&crate::model::text::map_strings(&whole, &|text| {
            crate::model::text::clip(text, 16_000)
        }))?;
        &shortened
    };
    ensure!(payload.len() <= EVENT_LIMIT, "the event is too large to keep");
    create_private_dir(&paths.spool())?;
    // The newest events say what is true now, so the oldest make room.
    for old in files(paths).iter().rev().skip(FILE_LIMIT - 1) {
        let _ = fs::remove_file(old);
    }
    let mut file = tempfile::NamedTempFile::new_in(paths.spool())?;
    file.write_all(&line(envelope)?)?;
    file.write_all(payload)?;
    file.persist(paths.spool().join(format!("{:020}-{}.json", envelope.at.timestamp_micros(), envelope.id)))?;
    Ok(())
}

/// A file is removed only once its event is stored.
pub fn drain(bridge: &Bridge) -> Result<()> {
    let files = files(&bridge.paths);
    if files.is_empty() {
        return Ok(());
    }
    let read = |path: &PathBuf| -> Result<_> {
        let bytes = fs::read(path)?;
        let (head, payload) = bytes.split_at(bytes.iter().position(|byte| *byte == b'\n').unwrap_or(0));
        let envelope: Envelope = serde_json::from_slice(head)?;
        let signal = agents::of(envelope.agent).decode(payload)?;
        Ok((envelope, signal))
    };
    let readable = |path| read(path).inspect_err(|error| tracing::warn!("dropped a spooled event: {error:#}")).ok();
    bridge.catch_up(files.iter().filter_map(readable).collect())?;
    for file in files {
        let _ = fs::remove_file(file);
    }
    bridge.reap().map(drop)
}
