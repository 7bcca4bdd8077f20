use super::output::{Format, local_time, or_dash};
use crate::{
    config::{Paths, Span},
    model::{now, text},
    store::Store,
    verbs::{self, Only},
};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// Only this session, by name
    #[arg(long)]
    session: Option<String>,
    /// Only this tool, such as Bash
    #[arg(long)]
    tool: Option<String>,
    /// Only requests that ended so
    #[arg(long, value_parser = ["allow", "deny", "answer", "desk", "gone", "expired"])]
    decision: Option<String>,
    /// Such as telegram, cli, desk or rule
    #[arg(long)]
    channel: Option<String>,
    /// Only this far back, such as 2h or 7d
    #[arg(long, value_parser = Span::parse_argument)]
    since: Option<Span>,
    /// How many of the newest to show
    #[arg(long, short = 'n', default_value_t = 100)]
    limit: u32,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, Args { session, tool, decision, channel, since, limit, format }: Args) -> Result<()> {
    let only = Only { session_name: session, tool, decision, channel, since: since.map(|span| now() - span.0) };
    let lines = match Store::open_to_read(&paths.database())? {
        Some(store) => store.read(|db| verbs::Audit { session: None, limit, only }.read(db))?,
        None => Vec::new(),
    };
    let head = ["TIME", "SESSION", "TOOL", "INPUT", "DECISION", "BY", "CHANNEL", "REASON"];
    format.table(&lines, "No decisions.", head, |one| {
        [
            local_time(one.time),
            or_dash(one.session.as_ref()),
            one.tool.clone(),
            text::one_line(&one.summary, 60),
            text::word(one.decision),
            one.by.clone(),
            one.channel.clone(),
            or_dash(one.reason.as_ref()),
        ]
    });
    Ok(())
}
