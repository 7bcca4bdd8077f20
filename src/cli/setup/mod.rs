//! `hailer setup`: the guided first run.

mod draft;
mod feishu;
mod ntfy;
mod prompt;
mod telegram;

use super::{install, output::print};
use crate::{
    agents,
    config::Paths,
    ipc::{calls::Call, client},
    model::AgentKind,
    terminal::process::{self, find_program},
};
use anyhow::Result;
use clap::ValueEnum;
use draft::Draft;
use std::time::Duration;

/// How long a pairing code is good for.
const PAIR_WITHIN: Duration = Duration::from_secs(15 * 60);

#[derive(clap::Args)]
pub struct Args {
    /// What to set up [default: asks]
    part: Option<Part>,
    /// The channel's server, if it is not the usual one
    #[arg(long, value_name = "URL")]
    api_url: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    Telegram,
    #[value(alias = "lark")]
    Feishu,
    Ntfy,
}

fn choose_channel() -> Result<Part> {
    if !std::io::IsTerminal::is_terminal(&std::io::stdin()) {
        return Ok(Part::Telegram);
    }
    print(
        "Where should your agents reach you?\n  1. Telegram\n  2. Feishu or Lark\n  3. ntfy (no account; buttons only)",
    );
    loop {
        match prompt::line("Channel [1]:")?.to_lowercase().as_str() {
            "" | "1" | "telegram" => return Ok(Part::Telegram),
            "2" | "feishu" | "lark" => return Ok(Part::Feishu),
            "3" | "ntfy" => return Ok(Part::Ntfy),
            _ => {}
        }
    }
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    // The owner that it pairs with can approve anything.
    let service = client::call(paths, Call::Status).ok().and_then(|status| i32::try_from(status["pid"].as_i64()?).ok());
    if service.is_some() {
        client::call(paths, Call::Pending)?;
    }
    let mut draft = Draft::open(paths)?;
    match args.part.map_or_else(choose_channel, Ok)? {
        Part::Telegram => super::block_on(telegram::run(&mut draft, args.api_url)),
        Part::Feishu => super::block_on(feishu::run(&mut draft, args.api_url)),
        Part::Ntfy => super::block_on(ntfy::run(&mut draft, args.api_url)),
    }?;

    for kind in AgentKind::value_variants() {
        let is_likely = *kind == AgentKind::Claude || find_program(kind.as_str()).is_some();
        if is_likely && prompt::confirm(&format!("Add hailer's hooks to {}?", agents::of(*kind).title()))? {
            offer(paths, kind.as_str());
        }
    }
    if let Some(service) = service.and_then(process::identify) {
        process::signal(service, libc::SIGHUP);
        print("The running service was told to reload its config.");
    } else if prompt::confirm("Run hailer as a service, now and at every login?")? {
        offer(paths, "service");
    } else {
        print("Start it yourself with `hailer serve`.");
    }
    print("Done. `hailer doctor` checks it all at any time.");
    Ok(())
}

/// One step that fails is no reason to lose the rest.
fn offer(paths: &Paths, target: &str) {
    if let Err(error) = install::install(paths, &install::Args { target: target.into(), ..Default::default() }) {
        eprintln!("hailer: {error:#}");
    }
}
