use super::output::{print, sentence, words_or_stdin};
use crate::{
    config::Paths,
    ipc::client,
    model::{Manner, ReplyState},
    verbs,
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
    let reply = client::call(paths, verbs::Send { session: args.session, text: words_or_stdin(&args.text)?, manner })?;
    match reply.state {
        ReplyState::Failed | ReplyState::Unconfirmed => bail!(sentence(&reply.note)),
        _ if reply.note.is_empty() => print("Queued."),
        _ => print(sentence(&reply.note)),
    }
    if reply.state == ReplyState::Queued {
        eprintln!("`hailer withdraw {}` takes it back.", reply.id);
    } else if manner == Manner::Command {
        // The command's result is on the screen. There is none if it ended the agent.
        if let Ok(screen) = client::call(paths, verbs::Screen { session: reply.session_id }) {
            print(sentence(&screen.text));
        }
    }
    Ok(())
}
