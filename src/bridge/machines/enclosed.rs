//! Files that travel with a message or a card. A path means nothing on another machine, so none is ever followed.

use super::permit;
use crate::{
    bridge::{Bridge, replies},
    config::{HubMay, say},
    model::{Message, base64_bytes},
};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::path::Path;

const FILES: usize = 20;

#[derive(Serialize, Deserialize)]
pub struct Enclosed {
    pub name: String,
    #[serde(with = "base64_bytes")]
    pub bytes: Vec<u8>,
}

impl Enclosed {
    pub(super) async fn read(path: &Path) -> std::io::Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // Saving it put a random word in front, and saving it again will too.
        let name = name.split_once('-').map_or(&*name, |(_, own)| own).into();
        Ok(Self { name, bytes: tokio::fs::read(path).await? })
    }
}

/// Takes the files out of a message. It fails if one has been pruned meanwhile.
pub async fn enclose(message: &mut Message) -> std::io::Result<Vec<Enclosed>> {
    let mut files = Vec::new();
    for path in [std::mem::take(&mut message.images), std::mem::take(&mut message.files)].concat() {
        files.push(Enclosed::read(&path).await?);
    }
    Ok(files)
}

/// Saves the files, and makes them the message's only ones.
pub fn unpack(bridge: &Bridge, message: &mut Message, files: Vec<Enclosed>) -> Result<()> {
    let config = bridge.config();
    (message.images, message.files, message.media, message.pressed_on) = Default::default();
    if !files.is_empty() {
        permit(&config, HubMay::Answer)?;
    }
    ensure!(files.len() <= FILES, say!(config, "too_many_files", limit = FILES));
    for file in files {
        ensure!(
            file.bytes.len() <= config.files.limit(),
            say!(config, "file_too_big", limit = config.files.max_megabytes)
        );
        match replies::save_file(bridge, &file.name, &file.bytes)? {
            (path, true) => message.images.push(path),
            (path, false) => message.files.push(path),
        }
    }
    Ok(())
}
