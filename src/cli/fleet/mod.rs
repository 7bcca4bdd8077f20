//! `hailer fleet`

mod init;
mod invite;
pub(super) mod join;

use super::output::{Format, age, cell, or_dash, print, sentence};
use crate::{
    config::{BrokerUrl, Config, Paths},
    ipc::client,
    model::text::word,
    verbs,
};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the machines (the default)
    List,
    /// Make this machine, the one with the bot, the hub of a fleet
    Init(init::Args),
    /// On the hub: print the line that has another machine join
    Invite(invite::Args),
    /// Join the fleet of the hub that gave this code
    Join(join::Args),
    /// On the hub: put a machine out, at once
    Remove {
        /// From `hailer fleet`
        name: String,
    },
    /// On a member: go on alone
    Leave,
}

pub fn run(paths: &Paths, Args { action, format }: Args) -> Result<()> {
    match action.unwrap_or(Action::List) {
        Action::List => list(paths, format),
        Action::Init(args) => init::run(paths, args),
        Action::Invite(args) => invite::run(paths, args, format),
        Action::Join(args) => join::run(paths, args),
        Action::Remove { name } => {
            format.value(&client::call(paths, verbs::RemoveMachine { name })?, |done| sentence(&done.note));
            Ok(())
        }
        Action::Leave => join::leave(paths),
    }
}

fn list(paths: &Paths, format: Format) -> Result<()> {
    let machines = client::call(paths, verbs::Machines)?;
    let none = "This machine is in no fleet. `hailer fleet init` makes it the hub of one.";
    format.table(&machines, none, ["NAME", "ROLE", "STATE", "VERSION", "LAST HEARD", "SESSIONS"], |one| {
        let state = if one.online { "online" } else { "offline" };
        let heard = one.last_heard.map_or("never".into(), |at| format!("{} ago", age(at)));
        [one.name.clone(), word(one.role), state.into(), or_dash(one.version.as_ref()), heard, or_dash(one.sessions)]
    });
    machines.iter().filter_map(|one| one.trouble.as_ref().filter(|_| !format.json)).for_each(|why| print(cell(why)));
    Ok(())
}

/// After a list that should cover the fleet, names the members that it may lack.
pub fn mention_gap(paths: &Paths) {
    // The config is read only then, since that may run a secret's command.
    let all = client::call(paths, verbs::Machines).ok().filter(|all| !verbs::Machines::silent(all).is_empty());
    if let Some(gap) = all.and_then(|all| verbs::Machines::gap(&Config::load(paths).ok().filter(Config::is_hub)?, &all))
    {
        eprintln!("hailer: {}", sentence(&gap));
    }
}

fn as_toml(urls: &[BrokerUrl]) -> toml_edit::Array {
    urls.iter().map(|url| url.whole.expose()).collect()
}

/// Whether the service runs. It refuses a caller that is an agent, which must not choose who answers for it.
fn is_running_for_owner(paths: &Paths) -> Result<bool> {
    let is_running = client::call(paths, verbs::Status).is_ok();
    if is_running {
        client::call(paths, verbs::Tokens)?;
    }
    Ok(is_running)
}
