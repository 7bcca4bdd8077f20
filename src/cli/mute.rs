use super::output::{print, sentence};
use crate::{
    config::{Paths, Span},
    ipc::{calls::Call, client},
};
use anyhow::{Result, anyhow};

#[derive(clap::Args)]
pub struct Args {
    /// A length of time, or `off`
    #[arg(default_value = "1h")]
    span: String,
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let span =
        (args.span != "off").then(|| Span::parse_argument(&args.span)).transpose().map_err(|why| anyhow!(why))?;
    print(sentence(&client::call(paths, Call::Mute { span: span.map(|span| span.0) })?["note"]));
    Ok(())
}
