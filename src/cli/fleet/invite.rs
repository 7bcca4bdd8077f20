use crate::{
    cli::output::Format,
    config::{BrokerUrl, Config, Paths, Span},
    fleet::code::Code,
    ipc::client,
    model::{Time, text},
    verbs,
};
use anyhow::{Context, Result};
use serde::Serialize;

#[derive(clap::Args)]
pub struct Args {
    /// What the machine is called on cards, such as gpubox
    name: String,
    /// How long the code is good for
    #[arg(long, value_parser = Span::parse_argument, default_value = "1h")]
    expires: Span,
    /// Where that machine reaches the broker, if not at this machine's own addresses
    #[arg(long, value_parser = BrokerUrl::parse, value_delimiter = ',')]
    url: Vec<BrokerUrl>,
}

#[derive(Serialize)]
struct Printed {
    name: String,
    code: String,
    command: String,
    expires_at: Time,
}

pub fn run(paths: &Paths, args: Args, format: Format) -> Result<()> {
    let section = Config::load(paths)?.fleet.filter(|section| !section.is_member());
    let section =
        section.context("this machine is not a fleet's hub: run `hailer fleet init` on the one with the bot")?;
    let invited = client::call(paths, verbs::Invite { name: args.name, lasts: args.expires.0 })?;
    let (name, expires_at) = (invited.name.clone(), invited.expires_at);
    let code = Code::new(invited, &section, &args.url).write()?;
    format.value(&Printed { name, command: format!("hailer fleet join {code}"), code, expires_at }, |printed| {
        let lasts = text::duration(args.expires.0.min(verbs::Invite::LONGEST));
        format!(
            "Run this on {}. It works once, within {lasts}. Show it to nobody else.\n\n{}",
            printed.name, printed.command
        )
    });
    Ok(())
}
