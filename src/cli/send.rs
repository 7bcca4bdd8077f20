use super::output::{print, sentence, words_or_stdin};
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
    model::Manner,
};
use anyhow::{Result, bail};

#[derive(clap::Args)]
pub struct Args {
    /// Wait for the current turn to finish; each queued prompt gets a turn of its own
    #[arg(long)]
    queue: bool,
    /// Type it as one of the agent's own slash commands
    #[arg(long, conflicts_with = "queue")]
    command: bool,
    /// A name from `hailer sessions`
    session: String,
    /// The reply; `-` reads it from standard input
    #[arg(required = true, allow_hyphen_values = true)]
    text: Vec<String>,
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let manner = match (args.queue, args.command) {
        (true, _) => Manner::AfterTurn,
        (_, true) => Manner::Command,
        _ => Manner::Now,
    };
    let reply = client::call(paths, Call::Send { session: args.session, text: words_or_stdin(&args.text)?, manner })?;
    match reply["state"].as_str() {
        Some("failed" | "unconfirmed") => bail!(sentence(&reply["note"])),
        _ if reply["note"] == "" => print("Queued."),
        _ => print(sentence(&reply["note"])),
    }
    Ok(())
}
