//! `hailer model`, `effort`, `mode`, `btw` and `run`.

use super::{
    confirm,
    output::{Format, cell, or_dash, print, sentence, words_or_stdin},
};
use crate::{config::Paths, ipc::client, model::Setting, verbs};
use anyhow::Result;
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Change {
    /// A name from `hailer sessions`
    session: String,
    /// Without it, the present one is shown
    value: Option<String>,
    /// Do not ask before a mode that stops the agent from asking
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show or change a session's model
    Model(Change),
    /// Show or change how hard a session's model thinks
    Effort(Change),
    /// Show or change how much a session does without asking
    Mode(Change),
    /// Ask a session a side question, which stays out of its conversation
    Btw {
        /// A name from `hailer sessions`
        session: String,
        /// What to ask
        #[arg(required = true)]
        question: Vec<String>,
        #[command(flatten)]
        format: Format,
    },
    /// Run a shell command in a session's folder, and exit with its code
    Run {
        /// Do not ask first
        #[arg(long, short)]
        yes: bool,
        #[command(flatten)]
        format: Format,
        /// A name from `hailer sessions`
        session: String,
        /// One line for the shell, in quotes
        command: String,
    },
}

pub fn run(paths: &Paths, command: Command) -> Result<ExitCode> {
    match command {
        Command::Model(change) => setting(paths, Setting::Model, change)?,
        Command::Effort(change) => setting(paths, Setting::Effort, change)?,
        Command::Mode(change) => setting(paths, Setting::Mode, change)?,
        Command::Btw { session, question, format } => {
            let question = words_or_stdin(&question)?;
            format.value(&client::call(paths, verbs::Btw { session, question })?, |answer| sentence(&answer.note));
        }
        Command::Run { yes, format, session, command } => {
            let verb = |confirmed| verbs::Run {
                session: session.clone(),
                command: command.clone(),
                confirmed: yes || confirmed,
            };
            let finished = confirm::call(paths, verb)?;
            format.value(&finished, |finished| sentence(finished.output.trim_end()));
            if finished.exit_code.is_none() {
                eprintln!("hailer: {}", sentence(&finished.note));
            }
            return Ok(finished.exit_code.and_then(|code| u8::try_from(code).ok()).unwrap_or(1).into());
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn setting(paths: &Paths, setting: Setting, Change { session, value, yes, format }: Change) -> Result<()> {
    let choice = match &value {
        Some(value) => confirm::call(paths, |confirmed| verbs::Adjust {
            session: session.clone(),
            setting,
            value: value.clone(),
            confirmed: yes || confirmed,
        })?,
        None => client::call(paths, verbs::Setting { session, setting })?,
    };
    format.value(&choice, |choice| cell(&or_dash(choice.value.as_ref())));
    if !format.json {
        let options =
            (value.is_none() && !choice.options.is_empty()).then(|| format!("Choices: {}", choice.options.join(", ")));
        options.into_iter().chain(choice.note).for_each(|line| print(sentence(&line)));
    }
    Ok(())
}
