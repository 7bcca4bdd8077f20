//! `hailer setup`: the guided first run.

mod draft;
mod feishu;
mod ntfy;
pub(super) mod prompt;
mod telegram;
mod voice;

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
    /// The channel's server, or the model's mirror, if it is not the usual one
    #[arg(long, value_name = "URL")]
    api_url: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    Telegram,
    #[value(alias = "lark")]
    Feishu,
    Ntfy,
    /// Only the speech model
    Voice,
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
    let is_running = client::call(paths, Call::Status).is_ok();
    if is_running {
        client::call(paths, Call::Pending)?;
    }
    let mut draft = Draft::open(paths)?;
    let part = args.part.map_or_else(choose_channel, Ok)?;
    match part {
        Part::Telegram => super::block_on(telegram::run(&mut draft, args.api_url)),
        Part::Feishu => super::block_on(feishu::run(&mut draft, args.api_url)),
        Part::Ntfy => super::block_on(ntfy::run(&mut draft, args.api_url)),
        Part::Voice => super::block_on(voice::run(&mut draft, args.api_url)),
    }?;
    if !matches!(part, Part::Voice) {
        offer_the_rest(&mut draft, part, is_running)?;
    }
    if let Some(service) =
        client::call(paths, Call::Status).ok().and_then(|status| process::identify(status["pid"].as_i64()? as i32))
    {
        process::signal(service, libc::SIGHUP);
    }
    print("Done. `hailer doctor` checks it all at any time.");
    Ok(())
}

fn offer_the_rest(draft: &mut Draft, part: Part, is_running: bool) -> Result<()> {
    // One step that fails is no reason to lose the rest.
    let report = |result: Result<()>| result.unwrap_or_else(|error| eprintln!("hailer: {error:#}"));
    let paths = draft.paths.clone();
    let install =
        |target: &str| report(install::install(&paths, &install::Args { target: target.into(), ..Default::default() }));
    for kind in AgentKind::value_variants() {
        let is_likely = *kind == AgentKind::Claude || find_program(kind.as_str()).is_some();
        if is_likely && prompt::confirm(&format!("Add hailer's hooks to {}?", agents::of(*kind).title()))? {
            install(kind.as_str());
        }
    }
    if !is_running {
        match prompt::confirm("Run hailer as a service, now and at every login?")? {
            true => install("service"),
            false => print("Start it yourself with `hailer serve`."),
        }
    }
    let config = draft.config()?;
    let lacks_model =
        cfg!(feature = "voice") && config.voice.url.is_none() && !crate::voice::model_path(&config, &paths).is_file();
    if lacks_model
        && !matches!(part, Part::Ntfy)
        && prompt::confirm("Download a speech model, to answer with voice notes?")?
    {
        report(super::block_on(voice::run(draft, None)));
    }
    Ok(())
}
