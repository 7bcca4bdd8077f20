use super::output::{Format, age, cell};
use crate::{bridge::sessions::News, config::Paths, ipc::client, model::text::word, verbs};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// Without it, every session that has news
    session: Option<String>,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, Args { session, format }: Args) -> Result<()> {
    format.value(&client::call(paths, verbs::Catchup { session })?, |all| match all.is_empty() {
        true => "Nothing has happened since you last acted.".into(),
        false => all.iter().map(section).collect::<Vec<_>>().join("\n\n"),
    });
    Ok(())
}

fn section(news: &News) -> String {
    let (name, state, since) = (cell(&news.session.name), word(news.session.state), age(news.since));
    let head = format!("{name} ({state}), in the last {since}: {} turn(s), {} failed", news.turns, news.failed_turns);
    let waiting: Vec<_> = news.waiting.iter().map(|request| request.summary.clone()).collect();
    let lists = [("changed", &news.files), ("ran", &news.commands), ("denied", &news.denied), ("waits", &waiting)];
    let lines =
        lists.into_iter().flat_map(|(what, all)| all.iter().map(move |one| format!("\n  {what:7} {}", cell(one))));
    head + &lines.collect::<String>()
}
