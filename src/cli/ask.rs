use super::output::{print, words_or_stdin};
use crate::{
    config::{Paths, Span},
    ipc::{
        client::{self, Failure},
        protocol::Hello,
    },
    model::{Decision, random_id, text},
    terminal::process,
};
use anyhow::{Result, bail};
use std::process::ExitCode;

pub const NO_ANSWER: u8 = 2;

#[derive(clap::Args)]
pub struct Args {
    /// The question; `-` reads it from standard input
    #[arg(required = true)]
    text: Vec<String>,
    /// Give up after this long, such as 10m
    #[arg(long, value_parser = Span::parse_argument)]
    timeout: Option<Span>,
}

pub fn run(paths: &Paths, args: Args) -> Result<ExitCode> {
    let hello = Hello::Ask {
        id: random_id(10),
        text: words_or_stdin(&args.text)?,
        waiter: process::identify(process::own_pid()),
    };
    if let Some(Span(limit)) = args.timeout {
        std::thread::spawn(move || {
            std::thread::sleep(limit);
            eprintln!("hailer: nobody answered in {}", text::duration(limit));
            std::process::exit(NO_ANSWER.into());
        });
    }
    match client::submit(paths, &hello, &[], || true) {
        Ok(decision) => match serde_json::from_value(decision)? {
            Some(Decision::Allow) => Ok(ExitCode::SUCCESS),
            Some(Decision::Deny { reason, .. }) => {
                reason.iter().for_each(|reason| print(text::reveal_prose(reason)));
                Ok(ExitCode::FAILURE)
            }
            _ => bail!("nobody answered"),
        },
        Err(Failure::Refused(why)) => bail!(why),
        Err(Failure::Unreachable(error)) => Err(error.context(client::not_running(paths))),
        Err(Failure::GaveUp) => bail!(client::not_running(paths)),
    }
}
