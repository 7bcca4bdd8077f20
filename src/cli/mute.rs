use super::output::{print, sentence};
use crate::{
    config::{Paths, Span},
    ipc::client,
    verbs,
};
use anyhow::{Result, anyhow};

#[derive(clap::Args)]
pub struct Args {
    /// A length of time, or `off`
    #[arg(default_value = "1h")]
    span: String,
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    if args.span == "off" {
        return set(paths, None);
    }
    set(paths, Some(Span::parse_argument(&args.span).map_err(|why| anyhow!(why))?))
}

pub fn set(paths: &Paths, span: Option<Span>) -> Result<()> {
    print(sentence(&client::call(paths, verbs::Mute { span: span.map(|span| span.0) })?.note));
    Ok(())
}
