use super::output::words_or_stdin;
use crate::{config::Paths, ipc::client, verbs};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// The notice; `-` reads it from standard input
    #[arg(required_unless_present = "files")]
    text: Vec<String>,
    /// Send this file too; an image arrives as a photo. Can be given several times
    #[arg(long = "file", value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn run(paths: &Paths, Args { text, files }: Args) -> Result<()> {
    // As from `--file *.png`.
    let is_other_file = |word: &String| Path::new(word).is_file() && !files.iter().any(|file| file == Path::new(word));
    let are_files = !files.is_empty() && !text.is_empty() && text.iter().all(is_other_file);
    ensure!(!are_files, "nothing was sent: put --file before each file, as in `--file a.png --file b.png`");
    let text = if text.is_empty() { String::new() } else { words_or_stdin(&text)? };
    let (count, folder) = (files.len(), std::env::current_dir().unwrap_or_default());
    // A path that is not UTF-8 cannot cross the socket, and text alone needs none.
    let folder = if folder.to_str().is_none() && count == 0 { PathBuf::new() } else { folder };
    let queued = client::call(paths, verbs::Notify { text, files, folder, by_agent: false })?;
    ensure!(queued.files == count, "the files were not sent: {}", client::OTHER_VERSION);
    if queued.channels.is_empty() {
        eprintln!("hailer: no channel takes notices, so only the page shows this; add one with `hailer setup`");
    }
    Ok(())
}
