use super::output::{Format, print, sentence};
use crate::{
    config::{Config, Paths},
    voice::{self, Job},
};
use anyhow::{Context, Result, ensure};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Ogg/Opus, WebM, m4a, mp3 or wav
    file: PathBuf,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let (config, name) = (Config::load(paths)?, args.file.display());
    let size = args.file.metadata().with_context(|| format!("cannot read {name}"))?.len();
    ensure!(
        size <= config.files.limit() as u64,
        "{name} is over the limit of {} MB (files.max_megabytes)",
        config.files.max_megabytes
    );
    let heard = super::block_on(async { Ok(voice::transcribe(&config, paths, &args.file, &[]).await?) });
    let transcript = heard.with_context(|| format!("cannot transcribe {name}"))?;
    args.format.value(&transcript, |transcript| sentence(&transcript.text));
    Ok(())
}

/// The child process: a job on stdin, its result on stdout.
pub fn job() -> Result<()> {
    // SAFETY: both calls take plain numbers. Buttons come before speech, and nobody waits for an orphan's result.
    unsafe {
        libc::nice(5);
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
    }
    print(serde_json::to_string(&serde_json::from_reader::<_, Job>(std::io::stdin())?.run())?);
    Ok(())
}
