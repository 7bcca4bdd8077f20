//! `hailer screen`, `stop`, `rename` and `kill`.

use super::{
    output::{Format, cell, print, sentence},
    setup::prompt,
};
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
};
use anyhow::{Result, ensure};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a session's tmux pane
    Screen {
        session: String,
        #[command(flatten)]
        format: Format,
    },
    /// Interrupt a session's turn
    Stop { session: String },
    /// Give a session another name
    Rename { session: String, name: String },
    /// End a session's agent
    Kill {
        session: String,
        /// Do not ask first
        #[arg(long, short)]
        yes: bool,
    },
}

pub fn run(paths: &Paths, command: Command) -> Result<()> {
    let call = |call| client::call(paths, call);
    match command {
        Command::Screen { session, format } => {
            format.value(&call(Call::Screen { session })?, |screen| sentence(&screen["text"]));
        }
        Command::Stop { session } => print(sentence(&call(Call::Stop { session })?["note"])),
        Command::Rename { session, name } => print(cell(&call(Call::Rename { session, name })?["name"])),
        Command::Kill { session, yes } => {
            let session = call(Call::Session { session })?;
            let question = format!("End {} in {}?", cell(&session["name"]), cell(&session["project"]));
            ensure!(yes || prompt::confirm(&question)?, "nothing was ended; --yes skips the question");
            print(sentence(&call(Call::Kill { session: cell(&session["id"]) })?["note"]));
        }
    }
    Ok(())
}
