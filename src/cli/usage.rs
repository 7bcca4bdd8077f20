use super::output::{Format, cell, print};
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
    model::text,
};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// How many days, today included
    #[arg(long, default_value_t = 7)]
    days: u32,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, Args { days, format }: Args) -> Result<()> {
    let report = client::call(paths, Call::Usage { days })?;
    if format.json {
        format.value(&report, cell);
        return Ok(());
    }
    for (title, list) in [("DAY", &report["days"]), ("SESSION", &report["sessions"])] {
        format.table(list, "No tokens.", [title, "INPUT", "OUTPUT", "CACHE READ", "CACHE WRITE", "COST"], |one| {
            let field = |key: &str| one[key].clone();
            let cost = one["cost_usd"].as_f64().map(text::dollars).into();
            [field("name"), field("input"), field("output"), field("cache_read"), field("cache_write"), cost]
        });
        print("");
    }
    Ok(())
}
