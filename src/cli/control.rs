//! The commands that steer one session.

use super::{
    output::{Format, cell, print, sentence},
    setup::prompt,
};
use crate::{config::Paths, ipc::client, verbs};
use anyhow::{Result, ensure};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a session's tmux pane
    Screen {
        /// A name from `hailer sessions`
        session: String,
        #[command(flatten)]
        format: Format,
    },
    /// Press a key in a session's pane, and print the pane afterwards
    Key {
        /// A name from `hailer sessions`
        session: String,
        /// esc, up, down, left, right, enter, space, tab, shift-tab, backspace or clear
        key: String,
        /// Only if the pane still has this digest, from `hailer screen --json`
        #[arg(long)]
        digest: Option<String>,
    },
    /// List the prompts that wait for a session's turn to finish; `send --queue` adds one
    Queue {
        /// A name from `hailer sessions`
        session: String,
        /// Drop them
        #[arg(long)]
        clear: bool,
        #[command(flatten)]
        format: Format,
    },
    /// Have a queued prompt go in without waiting for the turn to finish
    SendNow {
        /// An id from `hailer queue`
        reply: String,
    },
    /// Interrupt a session's turn
    Stop {
        /// A name from `hailer sessions`
        session: String,
    },
    /// Take back a reply that is still queued
    Withdraw {
        /// The id that `hailer send` printed
        reply: String,
    },
    /// Give a session another name
    Rename {
        /// A name from `hailer sessions`
        session: String,
        /// The new name
        name: String,
    },
    /// End a session's agent
    Kill {
        /// A name from `hailer sessions`
        session: String,
        /// Do not ask first
        #[arg(long, short)]
        yes: bool,
    },
}

pub fn run(paths: &Paths, command: Command) -> Result<()> {
    match command {
        Command::Screen { session, format } => {
            format.value(&client::call(paths, verbs::Screen { session })?, |screen| sentence(&screen.text));
        }
        Command::Key { session, key, digest } => {
            let digest = match digest {
                Some(digest) => digest,
                None if verbs::Key::is_harmless(&key) => verbs::Key::ANY_SCREEN.into(),
                None => client::call(paths, verbs::Screen { session: session.clone() })?.digest,
            };
            print(sentence(&client::call(paths, verbs::Key { session, key, digest })?.text));
        }
        Command::Queue { session, clear: true, format } => {
            format.value(&client::call(paths, verbs::Unqueue { session })?, |all| format!("Dropped {}.", all.len()));
        }
        Command::Queue { session, format, .. } => {
            let queued = client::call(paths, verbs::Queue { session })?;
            format.table(&queued, "Nothing is queued.", ["ID", "PROMPT"], |one| [one.id.clone(), one.text.clone()]);
        }
        Command::SendNow { reply } => {
            client::call(paths, verbs::SendNow { id: reply })?;
            print("It no longer waits for the turn to finish.");
        }
        Command::Stop { session } => print(sentence(&client::call(paths, verbs::Stop { session })?.note)),
        Command::Withdraw { reply } => print(sentence(&client::call(paths, verbs::Withdraw { id: reply })?.note)),
        Command::Rename { session, name } => {
            print(cell(&client::call(paths, verbs::Rename { session, name })?.session.name))
        }
        Command::Kill { session, yes } => {
            let session = client::call(paths, verbs::Session { session })?.session;
            let question = format!("End {} in {}?", cell(&session.name), cell(&session.project));
            ensure!(yes || prompt::confirm_risk(&question)?, "nothing was ended; --yes skips the question");
            print(sentence(&client::call(paths, verbs::Kill { session: session.id })?.note));
        }
    }
    Ok(())
}
