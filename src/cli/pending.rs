use super::output::{Format, age, or_dash};
use crate::{config::Paths, ipc::client, verbs};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// Include sessions whose turn has finished, and put the most urgent first
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, Args { all, format }: Args) -> Result<()> {
    if all {
        let waiting = client::call(paths, verbs::Waiting)?;
        format.table(&waiting, "Nothing waits for you.", ["ID", "SESSION", "WHY", "ABOUT"], |one| {
            let (id, name) =
                (one.request.as_ref().map(|request| &request.id), one.session.as_ref().map(|own| &own.name));
            [or_dash(id), or_dash(name), one.reason.clone(), one.about().into()]
        });
        return Ok(());
    }
    let requests = client::call(paths, verbs::Pending)?;
    format.table(&requests, "Nothing waits for an answer.", ["ID", "SESSION", "FOR", "TOOL", "ASKS"], |one| {
        [one.id.clone(), or_dash(one.session_name.as_ref()), age(one.opened_at), one.tool.clone(), one.summary.clone()]
    });
    Ok(())
}
