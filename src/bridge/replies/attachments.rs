//! The private folder for what the owner sends.

use crate::{bridge::Bridge, config::paths::create_private_dir, model::random_id};
use anyhow::{Context, Result};
use std::{
    io::Write,
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
    time::Duration,
};

/// A copy of the database holds text that has since been pruned, so it does not stay long.
const KEEP_BACKUPS: Duration = Duration::from_secs(7 * 24 * 3600);

/// Agents go by the name's ending, so it must be the true one.
fn image_ending(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => Some("png"),
        [0xff, 0xd8, 0xff, ..] => Some("jpg"),
        [b'G', b'I', b'F', b'8', ..] => Some("gif"),
        _ => (bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP")).then_some("webp"),
    }
}

/// Saves under a name that is unique and means nothing to a shell. Returns the path, and whether it is an image.
pub fn save_file(bridge: &Bridge, name: &str, bytes: &[u8]) -> Result<(PathBuf, bool)> {
    let plain = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '_' };
    let name: Vec<char> = name.rsplit(['/', '\\']).next().unwrap_or_default().chars().map(plain).collect();
    let name = PathBuf::from(format!("{}-{}", random_id(8), String::from_iter(&name[name.len().saturating_sub(50)..])));
    let ending = image_ending(bytes);
    let path = bridge.paths.files().join(ending.map_or(name.clone(), |ending| name.with_extension(ending)));
    create_private_dir(&bridge.paths.files())
        .and_then(|()| std::fs::File::options().write(true).create_new(true).mode(0o600).open(&path)?.write_all(bytes))
        .with_context(|| format!("cannot save {}", path.display()))?;
    Ok((path, ending.is_some()))
}

pub fn prune_files(bridge: &Bridge) {
    remove_older(&bridge.paths.files(), bridge.config().files.keep.0);
    remove_older(&bridge.paths.long_texts(), bridge.config().keep.0);
    remove_older(&bridge.paths.backups(), bridge.config().keep.0.min(KEEP_BACKUPS));
    remove_older(&bridge.paths.transcripts(), bridge.config().keep.0);
}

fn remove_older(folder: &Path, keep: Duration) {
    for file in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let changed = file.metadata().and_then(|found| found.modified());
        if changed.is_ok_and(|at| at.elapsed().is_ok_and(|age| age > keep)) {
            let _ = std::fs::remove_file(file.path());
        }
    }
}
