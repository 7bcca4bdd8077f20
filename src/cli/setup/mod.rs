//! `hailer setup`: the guided first run.

mod draft;
mod feishu;
mod finish;
mod folders;
mod ntfy;
mod page;
pub(super) mod prompt;
mod telegram;
mod voice;

use super::{
    install,
    output::{complain, print},
};
use crate::{agents, config::Paths, ipc::client, model::AgentKind, terminal::process::find_program, verbs};
use anyhow::Result;
use clap::ValueEnum;
pub(super) use draft::Draft;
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
    /// No chat: only hailer's own web page
    Page,
    /// Join the fleet of a machine that has the bot
    Fleet,
    /// Only the speech model
    Voice,
}

fn choose_channel() -> Result<Part> {
    if !std::io::IsTerminal::is_terminal(&std::io::stdin()) {
        return Ok(Part::Telegram);
    }
    print(
        "Where should your agents reach you?\n  1. Telegram\n  2. Feishu or Lark\n  3. ntfy (no account; buttons only)\n  4. Through another machine that has hailer already (join its fleet)\n  5. Only on hailer's own web page (no account)",
    );
    loop {
        match prompt::line("Channel [1]:")?.to_lowercase().as_str() {
            "" | "1" | "telegram" => return Ok(Part::Telegram),
            "2" | "feishu" | "lark" => return Ok(Part::Feishu),
            "3" | "ntfy" => return Ok(Part::Ntfy),
            "4" | "fleet" => return Ok(Part::Fleet),
            "5" | "page" | "web" => return Ok(Part::Page),
            _ => print("Type a number from 1 to 5."),
        }
    }
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    // The owner that it pairs with can approve anything.
    let is_running = client::call(paths, verbs::Status).is_ok();
    if is_running {
        client::call(paths, verbs::Tokens)?;
    }
    let mut draft = Draft::open(paths)?;
    let part = args.part.map_or_else(choose_channel, Ok)?;
    let is_member = draft.has("fleet", "id") && !matches!(part, Part::Fleet | Part::Voice);
    anyhow::ensure!(
        !is_member,
        "this machine uses its hub's chats: set that up on the hub, or run `hailer fleet leave`"
    );
    match part {
        Part::Telegram => super::block_on(telegram::run(&mut draft, args.api_url)),
        Part::Feishu => super::block_on(feishu::run(&mut draft, args.api_url)),
        Part::Ntfy => super::block_on(ntfy::run(&mut draft, args.api_url)),
        Part::Page => page::run(&mut draft),
        Part::Fleet => {
            print("On the machine that has the bot, run `hailer fleet init`, and then `hailer fleet invite NAME`.");
            super::fleet::join::enter(&mut draft, &prompt::line("Paste the line that it prints:")?, Vec::new())
        }
        Part::Voice => super::block_on(voice::run(&mut draft, args.api_url)),
    }?;
    if matches!(part, Part::Voice) {
        finish::reload(paths)?;
        print("Done. `hailer doctor` checks it all at any time.");
        return Ok(());
    }
    let wants_service = offer_hooks_and_service(paths, is_running)?;
    offer_voice(&mut draft, part)?;
    folders::run(&mut draft)?;
    finish::run(&draft, matches!(part, Part::Page), wants_service)
}

/// What is done when the bot gets a message without the pairing code.
fn stray_message(code: &str) -> impl Fn() {
    move || print(format!("The bot got a message without the code. Anyone can write to a bot, so send it this: {code}"))
}

/// One step that fails is no reason to lose the rest.
fn report(result: Result<()>) {
    result.unwrap_or_else(|error| complain(&error));
}

/// Returns whether the service was asked for.
pub(super) fn offer_hooks_and_service(paths: &Paths, is_running: bool) -> Result<bool> {
    let install =
        |target: &str| report(install::install(paths, &install::Args { target: target.into(), ..Default::default() }));
    for kind in AgentKind::value_variants() {
        let is_likely = *kind == AgentKind::Claude || find_program(kind.as_str()).is_some();
        if is_likely && prompt::confirm(&format!("Add hailer's hooks to {}?", agents::of(*kind).title()))? {
            install(kind.as_str());
        }
    }
    let wants_service = !is_running && prompt::confirm("Run hailer as a service, now and at every login?")?;
    if wants_service {
        install("service");
    } else if !is_running {
        print("Start it yourself with `hailer serve`.");
    }
    Ok(wants_service)
}

fn offer_voice(draft: &mut Draft, part: Part) -> Result<()> {
    let paths = draft.paths.clone();
    let config = draft.config()?;
    let lacks_model =
        cfg!(feature = "voice") && config.voice.url.is_none() && !crate::voice::model_path(&config, &paths).is_file();
    if lacks_model
        && crate::voice::cpu::check().is_ok()
        && !matches!(part, Part::Ntfy | Part::Fleet)
        && prompt::confirm("Download a speech model, to answer with voice notes?")?
    {
        report(super::block_on(voice::run(draft, None)));
    }
    Ok(())
}
