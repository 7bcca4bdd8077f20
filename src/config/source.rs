//! What a config was read from, so that a change can be noticed.

use sha2::{Digest, Sha256};
use std::{os::unix::fs::MetadataExt, path::PathBuf};

/// The sections that are looked up at each use. A change to any other needs new connections.
const LOOKED_UP: [&str; 9] =
    ["rule", "policy", "presence", "priority", "launch", "quick_replies", "projects", "schedule", "run"];

#[derive(Clone, Debug, Default)]
pub struct Source {
    /// Changes with any setting, but not with a comment or the layout.
    pub digest: String,
    /// The same, without the sections that are looked up at each use.
    pub connections: String,
    pub(super) rules: Option<toml::Value>,
    /// The other files that it names: secrets, and the user's own wording.
    pub files: Vec<PathBuf>,
}

impl Source {
    pub(super) fn of(text: &str, base: &std::path::Path) -> Self {
        let digest = |table: &toml::Table| hex::encode(&Sha256::digest(table.to_string())[..8]);
        let mut table: toml::Table = text.parse().unwrap_or_default();
        let (whole, rules) = (digest(&table), table.get("rule").cloned());
        let mut files = ["en", "zh"].map(|name| base.join(format!("templates/{name}.toml"))).to_vec();
        let sections = table.values().flat_map(|one| one.as_array().map_or(std::slice::from_ref(one), Vec::as_slice));
        for (key, value) in sections.filter_map(toml::Value::as_table).flatten() {
            let file = value.as_str().filter(|_| key.ends_with("_file"));
            files.extend(file.map(|file| super::paths::expand(file.as_ref(), base)));
        }
        table.retain(|key, _| !LOOKED_UP.contains(&key));
        Self { digest: whole, connections: digest(&table), rules, files }
    }
}

/// Differs after any write, rename or change of a link on the way. None for a file that is missing or empty.
pub type Stamp = Option<[i64; 4]>;

pub fn stamp(file: &std::path::Path) -> Stamp {
    let found = file.metadata().ok().filter(|found| found.len() > 0)?;
    Some([found.ino().cast_signed(), found.len().cast_signed(), found.ctime(), found.ctime_nsec()])
}
