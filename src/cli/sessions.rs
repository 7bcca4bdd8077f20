use super::output::{Format, age};
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// Include the ones that have ended
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let sessions = client::call(paths, Call::Sessions { all: args.all })?;
    let none = "No sessions. One appears when an agent with hailer's hooks starts (`hailer install claude`).";
    args.format.table(&sessions, none, ["NAME", "AGENT", "STATE", "FOR", "PROJECT", "LAST LINE"], |one| {
        let field = |key: &str| one[key].clone();
        [field("name"), field("agent"), field("state"), age(&one["since"]), field("project"), field("last_line")]
    });
    Ok(())
}
