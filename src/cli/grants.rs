use super::output::{Format, print};
use crate::{config::Paths, ipc::client, model::text, verbs};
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
    /// List them (the default)
    List,
    /// Take one back
    Revoke {
        /// From `hailer grants`
        id: String,
    },
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    if let Some(Action::Revoke { id }) = args.action {
        return client::call(paths, verbs::Revoke { id }).map(|_| print("Revoked."));
    }
    let none =
        "hailer holds no grants. Rules that an agent keeps are in its own settings (/permissions in Claude Code).";
    args.format.table(&client::call(paths, verbs::Grants)?, none, ["ID", "LASTS", "PROJECT", "RULE"], |grant| {
        [grant.id.clone(), text::word(grant.lasts), grant.project.clone(), grant.rule.clone()]
    });
    Ok(())
}
