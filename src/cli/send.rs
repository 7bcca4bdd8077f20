use super::output::{print, sentence, words_or_stdin};
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
};
use anyhow::{Result, bail};

#[derive(clap::Args)]
pub struct Args {
    /// A name from `hailer sessions`
    session: String,
    /// The reply; `-` reads it from standard input
    #[arg(required = true, allow_hyphen_values = true)]
    text: Vec<String>,
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let reply = client::call(paths, Call::Send { session: args.session, text: words_or_stdin(&args.text)? })?;
    match reply["state"].as_str() {
        Some("failed" | "unconfirmed") => bail!(sentence(&reply["note"])),
        _ if reply["note"] == "" => print("Queued."),
        _ => print(sentence(&reply["note"])),
    }
    Ok(())
}
