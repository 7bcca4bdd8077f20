use super::output::{Format, age, or_dash};
use crate::{
    config::Paths,
    ipc::client,
    model::{
        is_remote,
        text::{count, word},
    },
    verbs,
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
    let sessions = client::call(paths, verbs::Sessions { all: args.all })?;
    let none = "No sessions. One appears when an agent with hailer's hooks starts (`hailer install claude`).";
    args.format.table(&sessions, none, ["NAME", "AGENT", "STATE", "FOR", "CONTEXT", "PROJECT", "LAST LINE"], |one| {
        let own = &one.session;
        let subagents = format!(" ({} subagents)", own.subagents.len());
        let notes = [
            (one.held.is_some(), " (alert held)"),
            (own.lacks_hooks, " (no hooks)"),
            (!own.subagents.is_empty(), &subagents),
        ];
        let state = word(own.state) + &notes.iter().filter(|note| note.0).map(|note| note.1).collect::<String>();
        let context = own.context_percent.map(|percent| format!("{percent}%")).or(own.context_tokens.map(count));
        let is_afar = is_remote(&own.id);
        let project = if is_afar { format!("{}:{}", own.host, own.project) } else { own.project.clone() };
        [own.name.clone(), word(own.agent), state, age(own.since), or_dash(context), project, own.last_line.clone()]
    });
    Ok(())
}
