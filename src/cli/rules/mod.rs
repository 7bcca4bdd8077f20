//! `hailer rules`

mod check;
mod suggest;

use crate::config::Paths;
use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Say what the rules and grants would do with a call, and why
    Check(check::Args),
    /// Propose rules for what you keep allowing. It changes nothing
    Suggest(suggest::Args),
}

pub fn run(paths: &Paths, command: Command) -> Result<()> {
    match command {
        Command::Check(args) => check::run(paths, args),
        Command::Suggest(args) => suggest::run(paths, args),
    }
}
