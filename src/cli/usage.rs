use super::output::{Format, or_dash, print};
use crate::{bridge::sessions::AccountQuota, config::Paths, ipc::client, model::text, verbs};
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
    let report = client::call(paths, verbs::Usage { days })?;
    if format.json {
        format.value(&report, |_| String::new());
        return Ok(());
    }
    for (title, list) in [("DAY", &report.days), ("SESSION", &report.sessions)] {
        format.table(list, "No tokens.", [title, "INPUT", "OUTPUT", "CACHE READ", "CACHE WRITE", "COST"], |one| {
            let [input, output, read, written] =
                [one.input, one.output, one.cache_read, one.cache_write].map(|count| count.to_string());
            [one.name.clone(), input, output, read, written, or_dash(one.cost_usd.map(text::dollars))]
        });
        print("");
    }
    if !report.quotas.is_empty() {
        format.table(&report.quotas, "", ["QUOTA", "USED", "RESETS", "ACCOUNT"], |AccountQuota { account, quota }| {
            [quota.span.clone(), format!("{:.0}%", quota.used_percent), text::clock(quota.resets_at), account.clone()]
        });
    }
    Ok(())
}
