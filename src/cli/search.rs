use super::output::{Format, local_time, or_dash};
use crate::{config::Paths, ipc::client, model::text::word, verbs};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// Words that must all be there
    #[arg(required = true)]
    text: Vec<String>,
    /// How many to list at most
    #[arg(long, short = 'n', default_value_t = 20)]
    limit: u32,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, Args { text, limit, format }: Args) -> Result<()> {
    let hits = client::call(paths, verbs::Search { text: text.join(" "), limit })?;
    format.table(&hits, "Nothing found.", ["TIME", "SESSION", "KIND", "TEXT"], |hit| {
        [local_time(hit.time), or_dash(hit.session.as_ref()), word(hit.kind), hit.snippet.clone()]
    });
    Ok(())
}
