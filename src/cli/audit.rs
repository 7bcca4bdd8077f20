use super::output::{Format, local_time};
use crate::{
    bridge::views,
    config::{Paths, Span},
    model::{now, text},
    store::{EventFilter, Store},
};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// Only this session, by name
    #[arg(long)]
    session: Option<String>,
    #[arg(long)]
    tool: Option<String>,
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

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let fields = [
        ("$.request.session_name", args.session),
        ("$.request.tool", args.tool),
        ("$.request.settlement.decision", args.decision),
        ("$.request.settlement.channel", args.channel),
    ];
    let filter = EventFilter {
        types: vec!["request.settled".into()],
        fields: fields.into_iter().filter_map(|(path, wanted)| Some((path, wanted?))).collect(),
        since: args.since.map(|span| now() - span.0),
        limit: args.limit,
        ..EventFilter::default()
    };
    let events =
        Store::open_to_read(&paths.database())?.map_or(Ok(Vec::new()), |store| store.read(|db| db.events(&filter)))?;
    let head = ["TIME", "SESSION", "TOOL", "INPUT", "DECISION", "BY", "CHANNEL", "REASON"];
    args.format.table(&events.iter().map(views::decision).collect(), "No decisions.", head, |one| {
        let field = |key: &str| one[key].clone();
        let input = text::one_line(one["summary"].as_str().unwrap_or_default(), 60).into();
        [
            local_time(&one["time"]),
            field("session"),
            field("tool"),
            input,
            field("decision"),
            field("by"),
            field("channel"),
            field("reason"),
        ]
    });
    Ok(())
}
