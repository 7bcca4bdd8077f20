use super::output::{Format, local_time};
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// Words that must all be there
    #[arg(required = true)]
    text: Vec<String>,
    #[arg(long, short = 'n', default_value_t = 20)]
    limit: u32,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, Args { text, limit, format }: Args) -> Result<()> {
    let hits = client::call(paths, Call::Search { text: text.join(" "), limit })?;
    format.table(&hits, "Nothing found.", ["TIME", "SESSION", "KIND", "TEXT"], |hit| {
        [local_time(&hit["time"]), hit["session"].clone(), hit["kind"].clone(), hit["snippet"].clone()]
    });
    Ok(())
}
