use super::{as_toml, is_running_for_owner};
use crate::{
    cli::{
        block_on,
        output::{cell, print, words_or_stdin},
        setup,
        setup::Draft,
    },
    config::{BrokerUrl, Paths},
    fleet::{code::Code, join},
    ipc::client,
    verbs,
};
use anyhow::{Result, anyhow, bail, ensure};
use std::io::IsTerminal;

#[derive(clap::Args)]
pub struct Args {
    /// From `hailer fleet invite` on the hub; `-` reads it from standard input
    #[arg(required = true)]
    code: Vec<String>,
    /// Where the hub is reached from here, if not where the code says
    #[arg(long, value_parser = BrokerUrl::parse, value_delimiter = ',')]
    url: Vec<BrokerUrl>,
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let (is_running, mut draft) = (is_running_for_owner(paths)?, Draft::open(paths)?);
    enter(&mut draft, &words_or_stdin(&args.code)?, args.url)?;
    if is_running {
        client::call(paths, verbs::Reload)?;
    }
    match std::io::stdin().is_terminal() {
        true => _ = setup::offer_hooks_and_service(paths, is_running)?,
        false if is_running => {}
        false => print("Next: `hailer install claude` for the hooks, and `hailer install service` or `hailer serve`."),
    }
    Ok(())
}

/// Joins, and saves the config.
pub fn enter(draft: &mut Draft, pasted: &str, urls: Vec<BrokerUrl>) -> Result<()> {
    let (code, config) = (Code::read(pasted)?, draft.config()?);
    // Whatever could refuse comes before the code is used up.
    ensure!(
        !config.is_hub(),
        "this machine is a hub: paste the line on the other one. To join all the same, take [fleet] out of its config"
    );
    if let Some(own) = config.channel_names().find(|_| config.member().is_none()) {
        bail!("a member uses its hub's chats: take [{own}] out of {}, and join again", draft.paths.config().display());
    }
    draft.check_writable()?;
    let in_code =
        || code.urls.iter().map(|url| BrokerUrl::parse(url).map_err(|why| anyhow!(why))).collect::<Result<_>>();
    let joined = block_on(join::join(&code, if urls.is_empty() { in_code()? } else { urls }))?;
    draft.set("fleet", "name", &code.name);
    draft.set("fleet", "url", as_toml(&joined.urls));
    draft.set("fleet", "id", &code.id);
    draft.set("fleet", "key", joined.key);
    match &code.broker {
        Some((_, certificate)) => draft.set("fleet", "certificate", certificate),
        None => draft.unset("fleet", "certificate"),
    }
    draft.save()?;
    print(format!("Joined the fleet of {} as {}.", cell(&joined.hub), cell(&code.name)));
    Ok(())
}

pub fn leave(paths: &Paths) -> Result<()> {
    let (is_running, mut draft) = (is_running_for_owner(paths)?, Draft::open(paths)?);
    ensure!(
        draft.has("fleet", "id"),
        "this machine is no fleet's member. A hub stops being one when [fleet] is taken out of its config"
    );
    draft.remove("fleet");
    draft.save()?;
    if is_running {
        client::call(paths, verbs::Reload)?;
    }
    print("Left the fleet. On the hub, `hailer fleet remove NAME` takes this machine off the list.");
    Ok(())
}
