//! `hailer allow` and `hailer deny`.

use super::output::{print, sentence};
use crate::{config::Paths, ipc::client, model::Decision, verbs};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Allow {
    /// From `hailer pending`; its first letters will do
    id: String,
}

#[derive(clap::Args)]
pub struct Deny {
    /// From `hailer pending`; its first letters will do
    id: String,
    /// What the agent is told
    reason: Vec<String>,
    /// End the agent's turn as well
    #[arg(long)]
    stop: bool,
}

fn decide(paths: &Paths, id: String, decision: Decision) -> Result<()> {
    print(sentence(&client::call(paths, verbs::Decide { id, decision })?.note));
    Ok(())
}

pub fn allow(paths: &Paths, args: Allow) -> Result<()> {
    decide(paths, args.id, Decision::Allow)
}

pub fn deny(paths: &Paths, args: Deny) -> Result<()> {
    let reason = Some(args.reason.join(" ")).filter(|reason| !reason.trim().is_empty());
    decide(paths, args.id, Decision::Deny { reason, stop: args.stop })
}

#[derive(clap::Args)]
pub struct Answer {
    /// From `hailer pending`; its first letters will do
    id: String,
    /// One for each question: a label, labels joined by ", ", or your own words
    #[arg(required = true)]
    answers: Vec<String>,
}

pub fn answer(paths: &Paths, args: Answer) -> Result<()> {
    decide(paths, args.id, Decision::Answers(args.answers))
}
