//! The private folder for what the owner sends.

use super::Bridge;
use crate::{config::paths::create_private_dir, model::random_id};
use anyhow::{Context, Result};
use std::{io::Write, os::unix::fs::OpenOptionsExt, path::PathBuf};

/// Agents go by the name's ending, so it must be the true one.
fn image_ending(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => Some("png"),
        [0xff, 0xd8, 0xff, ..] => Some("jpg"),
        [b'G', b'I', b'F', b'8', ..] => Some("gif"),
        _ => (bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP")).then_some("webp"),
    }
}

impl Bridge {
    /// Saves under a name that is unique and means nothing to a shell. Returns the path, and whether it is an image.
    pub fn save_file(&self, name: &str, bytes: &[u8]) -> Result<(PathBuf, bool)> {
        let plain = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '_' };
        let name: Vec<char> = name.rsplit(['/', '\\']).next().unwrap_or_default().chars().map(plain).collect();
        let name =
            PathBuf::from(format!("{}-{}", random_id(8), String::from_iter(&name[name.len().saturating_sub(50)..])));
        let ending = image_ending(bytes);
        let path = self.paths.files().join(ending.map_or(name.clone(), |ending| name.with_extension(ending)));
        create_private_dir(&self.paths.files())
            .and_then(|()| {
                std::fs::File::options().write(true).create_new(true).mode(0o600).open(&path)?.write_all(bytes)
            })
            .with_context(|| format!("cannot save {}", path.display()))?;
        Ok((path, ending.is_some()))
    }

    pub(super) fn prune_files(&self) {
        let keep = self.config().files.keep.0;
        for file in std::fs::read_dir(self.paths.files()).into_iter().flatten().flatten() {
            if file
                .metadata()
                .and_then(|found| found.modified())
                .is_ok_and(|at| at.elapsed().is_ok_and(|age| age > keep))
            {
                let _ = std::fs::remove_file(file.path());
            }
        }
    }
}
