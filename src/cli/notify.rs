use super::output::words_or_stdin;
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// The notice; `-` reads it from standard input
    #[arg(required = true)]
    text: Vec<String>,
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let queued = client::call(paths, Call::Notify { text: words_or_stdin(&args.text)? })?;
    if queued["channels"].as_array().is_none_or(Vec::is_empty) {
        eprintln!("hailer: no channel takes notices, so nobody will get this; add one with `hailer setup`");
    }
    Ok(())
}
