use super::output::{print, words_or_stdin};
use crate::{
    bridge::requests::DirectQuestion,
    config::{Paths, Span},
    ipc::{
        client::{self, Failure},
        protocol::Hello,
    },
    model::{Decision, random_id, text},
    terminal::process,
};
use anyhow::{Result, bail};
use std::{os::unix::process::parent_id, process::ExitCode};

pub const NO_ANSWER: u8 = 2;

#[derive(clap::Args)]
pub struct Args {
    /// The question; `-` reads it from standard input
    #[arg(required = true)]
    text: Vec<String>,
    /// Offer this answer as a button, in place of Allow and Deny, and print the answer. Can be given several times
    #[arg(long = "option", value_name = "ANSWER")]
    options: Vec<String>,
    /// Ask for an answer in words, and print it
    #[arg(long)]
    words: bool,
    /// For `hailer mcp`: it counts as an agent's, and ends with the process that started it
    #[arg(long, hide = true)]
    for_agent: bool,
    /// Give up after this long, such as 10m
    #[arg(long, value_parser = Span::parse_argument)]
    timeout: Option<Span>,
}

pub fn run(paths: &Paths, args: Args) -> Result<ExitCode> {
    let (id, text, waiter) = (random_id(10), words_or_stdin(&args.text)?, process::identify(process::own_pid()));
    let hello = if args.words || !args.options.is_empty() {
        let folder = std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned().into();
        Hello::Question(DirectQuestion { id, text, options: args.options, waiter, folder, by_agent: args.for_agent })
    } else {
        Hello::Ask { id, text, waiter }
    };
    if let Some(Span(limit)) = args.timeout {
        std::thread::spawn(move || {
            std::thread::sleep(limit);
            eprintln!("hailer: nobody answered in {}", text::duration(limit));
            std::process::exit(NO_ANSWER.into());
        });
    }
    let parent = parent_id();
    match client::submit(paths, &hello, &[], || !args.for_agent || parent_id() == parent) {
        Ok(decision) => match serde_json::from_value(decision)? {
            Some(Decision::Allow) => Ok(ExitCode::SUCCESS),
            Some(Decision::Answers(answers)) => {
                answers.iter().for_each(|answer| print(text::reveal_prose(answer)));
                Ok(ExitCode::SUCCESS)
            }
            Some(Decision::Deny { reason, .. }) => {
                reason.iter().for_each(|reason| print(text::reveal_prose(reason)));
                Ok(ExitCode::FAILURE)
            }
            _ => bail!("nobody answered"),
        },
        Err(Failure::Refused(why)) => bail!(why),
        Err(Failure::Unreachable(error)) => Err(client::unreachable(paths, error)),
        Err(Failure::GaveUp) => bail!(client::not_running(paths)),
    }
}
