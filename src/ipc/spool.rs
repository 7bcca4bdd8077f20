//! Hook events kept on disk while the service is away.

use super::protocol::line;
use crate::{
    agents,
    bridge::Bridge,
    config::{Paths, paths::create_private_dir},
    model::{Envelope, What, text},
};
use anyhow::{Result, ensure};
use std::{fs, io::Write, path::PathBuf, time::Duration};

const FILE_LIMIT: usize = 1000;
const EVENT_LIMIT: usize = 256 << 10;

const DRAWN_WITHIN: Duration = Duration::from_secs(1);
const CUT: &str = ".cut.json";

/// Oldest first: the names start with the time.
fn files(paths: &Paths) -> Vec<PathBuf> {
    let entries = fs::read_dir(paths.spool()).into_iter().flatten().flatten();
    let mut files: Vec<_> =
        entries.map(|entry| entry.path()).filter(|path| path.extension().is_some_and(|end| end == "json")).collect();
    files.sort();
    files
}

fn shorten(payload: &[u8]) -> Result<Vec<u8>> {
    Ok(serde_json::to_vec(&text::map_strings(&serde_json::from_slice(payload)?, &|long| text::clip(long, 16_000)))?)
}

pub fn keep(paths: &Paths, envelope: &Envelope, payload: &[u8]) -> Result<()> {
    let (shortened, ending) = (payload.len() > EVENT_LIMIT)
        .then(|| shorten(payload))
        .transpose()?
        .map_or((None, ".json"), |cut| (Some(cut), CUT));
    let payload = shortened.as_deref().unwrap_or(payload);
    ensure!(payload.len() <= EVENT_LIMIT, "the event is too large to keep");
    create_private_dir(&paths.spool())?;
    // The newest events say what is true now, so the oldest make room.
    for old in files(paths).iter().rev().skip(FILE_LIMIT - 1) {
        let _ = fs::remove_file(old);
    }
    let mut file = tempfile::NamedTempFile::new_in(paths.spool())?;
    file.write_all(&line(envelope)?)?;
    file.write_all(payload)?;
    file.persist(paths.spool().join(format!("{:020}-{}{ending}", envelope.at.timestamp_micros(), envelope.id)))?;
    Ok(())
}

/// A file is removed only once its event is stored.
pub async fn drain(bridge: &Bridge) -> Result<()> {
    let files = files(&bridge.paths);
    if files.is_empty() {
        return Ok(());
    }
    // An agent draws its dialog only after the hook has left.
    let age = files.last().and_then(|newest| newest.metadata().ok()?.modified().ok()?.elapsed().ok());
    tokio::time::sleep(DRAWN_WITHIN.saturating_sub(age.unwrap_or(DRAWN_WITHIN))).await;
    let read = |path: &PathBuf| -> Result<_> {
        let bytes = fs::read(path)?;
        let (head, payload) = bytes.split_at(bytes.iter().position(|byte| *byte == b'\n').unwrap_or(0));
        let envelope: Envelope = serde_json::from_slice(head)?;
        let mut signal = agents::of(envelope.agent).decode(payload)?;
        // Nobody may approve what can no longer be shown whole.
        if matches!(signal.what, What::Asking { .. }) && path.to_string_lossy().ends_with(CUT) {
            signal.what = What::Other;
        }
        Ok((envelope, signal))
    };
    let readable = |path| read(path).inspect_err(|error| tracing::warn!("dropped a spooled event: {error:#}")).ok();
    bridge.catch_up(files.iter().filter_map(readable).collect()).await?;
    for file in files {
        let _ = fs::remove_file(file);
    }
    bridge.reap().map(drop)
}

/// A hook can also spool while the service is up: just as it starts, or when it was too slow.
pub async fn keep_draining(bridge: std::sync::Arc<Bridge>) {
    let mut pause = Duration::from_millis(500);
    loop {
        tokio::time::sleep(pause).await;
        let _ = drain(&bridge).await;
        pause = (pause * 2).min(Duration::from_secs(5));
    }
}
