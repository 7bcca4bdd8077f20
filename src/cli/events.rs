use super::output::{Format, cell, local_time, or_dash, print};
use crate::{
    bridge::views::Happening,
    config::Paths,
    ipc::client,
    model::{Event, event_pattern, text},
    store::{EventFilter, Store},
    verbs,
};
use anyhow::Result;
use std::time::Duration;

const PAGE: u32 = 500;

#[derive(clap::Args)]
pub struct Args {
    /// Keep printing events as they happen
    #[arg(long, short)]
    follow: bool,
    /// Start after the event with this id; 0 is the start of the log
    #[arg(long, value_name = "ID")]
    after: Option<i64>,
    /// Only these types, such as session.waiting or 'request.*'
    #[arg(long = "type", value_name = "TYPE", value_delimiter = ',', value_parser = event_pattern)]
    types: Vec<String>,
    /// Only this session, by name or id
    #[arg(long)]
    session: Option<String>,
    /// At most this many [default: the newest 100, or all that follow --after]
    #[arg(long, short = 'n')]
    limit: Option<u32>,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let mut left = args.limit.filter(|_| args.after.is_some() && !args.follow).unwrap_or(u32::MAX);
    let limit = if args.after.is_some() { PAGE } else { args.limit.unwrap_or(100) };
    let mut filter =
        EventFilter { after: args.after, types: args.types, session: args.session, limit, ..EventFilter::default() };
    loop {
        // Opened each time, since the service may be yet to make it.
        let store = Store::open_to_read(&paths.database())?;
        let events = store.map_or(Ok(Vec::new()), |store| store.read(|db| db.advance(&mut filter)))?;
        for event in events.iter().take(left as usize) {
            print(if args.format.json { serde_json::to_string(event)? } else { line(event) });
        }
        left = left.saturating_sub(events.len() as u32);
        filter.limit = PAGE;
        let after = *filter.after.get_or_insert(0);
        match args.follow {
            false if events.is_empty() || left == 0 => return Ok(()),
            true if events.is_empty() && client::call(paths, verbs::AwaitEvent { after, seen: None }).is_err() => {
                std::thread::sleep(Duration::from_millis(500));
            }
            true => left = u32::MAX,
            false => {}
        }
    }
}

fn line(event: &Event) -> String {
    let happening = Happening::of(event);
    let name = or_dash(happening.as_ref().and_then(Happening::session).map(|session| cell(&session.name)));
    let detail = match happening {
        Some(Happening::Opened { request, .. } | Happening::Settled { request, .. }) => match request.settlement {
            Some(settled) => format!("{}: {}", text::word(settled.decision), request.summary),
            None => request.summary,
        },
        Some(Happening::Delivered { reply, .. } | Happening::NotDelivered { reply, .. }) => reply.text,
        Some(Happening::Working { prompt, .. }) => prompt.unwrap_or_default(),
        Some(Happening::KeyPressed { key, .. }) => key,
        Some(Happening::Waiting(wait) | Happening::Failed(wait)) => wait.context.text_preview,
        _ => String::new(),
    };
    let (time, detail) = (local_time(event.timestamp), text::reveal(&text::one_line(&detail, 80)));
    format!("{}  {time}  {:16} {name}  {detail}", event.id, event.kind)
}
