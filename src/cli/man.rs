//! `hailer man`: the manual pages, made from the same text as `--help`.

use anyhow::{Context, Result};
use std::path::Path;

pub fn write(command: clap::Command, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(command, folder))
        .with_context(|| format!("cannot write the manual pages in {}", folder.display()))
}
