//! Hook events kept on disk while the service is away.

use super::protocol::line;
use crate::{
    agents,
    bridge::{Bridge, hooks, sessions},
    config::{Paths, paths::create_private_dir},
    model::{Ask, Envelope, What, text},
};
use anyhow::{Result, ensure};
use std::{
    collections::HashMap,
    fs,
    io::Write,
    path::PathBuf,
    time::{Duration, Instant},
};

const FILE_LIMIT: usize = 1000;
const EVENT_LIMIT: usize = 256 << 10;

/// An agent draws its dialog only after the hook has left, and draws it anew when its pane is resized.
const DRAWN_WITHIN: Duration = Duration::from_secs(20);
const LOOK_AGAIN_AFTER: Duration = Duration::from_millis(300);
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

/// A file is removed only once its event is stored. Gives those that stay: requests whose dialog has not been seen.
pub async fn drain(bridge: &Bridge) -> Result<Vec<PathBuf>> {
    let files = files(&bridge.paths);
    if files.is_empty() {
        return Ok(files);
    }
    let read = |path: &PathBuf| -> Result<_> {
        let bytes = fs::read(path)?;
        let (head, payload) = bytes.split_at(bytes.iter().position(|byte| *byte == b'\n').unwrap_or(0));
        let envelope: Envelope = serde_json::from_slice(head)?;
        let mut signal = agents::of(envelope.agent).decode(payload)?;
        // Nobody may approve what can no longer be shown whole. As a bare dialog it is still told from other requests.
        if let What::Asking { ask, .. } = &mut signal.what
            && envelope.denied.is_none()
            && path.to_string_lossy().ends_with(CUT)
        {
            *ask = Ask::Dialog;
        }
        Ok((envelope, signal))
    };
    let readable = |path| read(path).inspect_err(|error| tracing::warn!("dropped a spooled event: {error:#}")).ok();
    let unseen = hooks::catch_up(bridge, files.iter().filter_map(readable).collect()).await?;
    let stays = |path: &PathBuf| unseen.iter().any(|id| path.to_string_lossy().contains(&format!("-{id}.")));
    let (staying, done): (Vec<_>, Vec<_>) = files.into_iter().partition(stays);
    for file in done {
        let _ = fs::remove_file(file);
    }
    sessions::reap(bridge).map(|_| staying)
}

/// A hook can also spool while the service is up: just as it starts, or when it was too slow.
pub async fn keep_draining(bridge: std::sync::Arc<Bridge>) {
    let (mut pause, mut first_missed) = (LOOK_AGAIN_AFTER, HashMap::new());
    loop {
        tokio::time::sleep(pause).await;
        let staying = drain(&bridge).await.unwrap_or_default();
        first_missed.retain(|file, _| staying.contains(file));
        pause = if staying.is_empty() { (pause * 2).min(Duration::from_secs(5)) } else { LOOK_AGAIN_AFTER };
        for file in staying {
            if first_missed.entry(file.clone()).or_insert_with(Instant::now).elapsed() > DRAWN_WITHIN {
                let _ = fs::remove_file(file);
            }
        }
    }
}
