//! Running another program to its end, and finding this one.

use crate::{config::paths::identity, terminal::process::find_program};
use anyhow::{Context, Result, ensure};
use std::{
    path::{Path, PathBuf},
    process::Stdio,
    time::Duration,
};
use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWriteExt},
    process::Command,
};

const OUTPUT_LIMIT: u64 = 32 << 20;

/// The path by which to run hailer later. An upgrade keeps the link that the user runs it by, as in `~/.local/bin`, and
/// may take away the folder that the link leads to.
pub fn own() -> Result<PathBuf> {
    let file = std::env::current_exe().context("cannot tell where hailer is installed")?;
    let called = std::env::args_os().next().map(PathBuf::from).filter(|name| name.ends_with("hailer"));
    let called = called.filter(|name| name != Path::new("hailer")).and_then(|name| std::path::absolute(name).ok());
    let mut links = find_program("hailer").into_iter().chain(called.clone()).filter(|link| link.is_absolute());
    Ok(match identity(&file) {
        Some(running) => links.find(|link| identity(link) == Some(running)).unwrap_or(file),
        // It has been replaced, and Linux reports its old path with this mark.
        None => {
            let old = PathBuf::from(file.to_string_lossy().trim_end_matches(" (deleted)"));
            called.into_iter().chain([old.clone()]).chain(links).find(|path| path.exists()).unwrap_or(old)
        }
    })
}

async fn read(pipe: Option<impl AsyncRead + Unpin>) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Some(pipe) = pipe {
        let _ = pipe.take(OUTPUT_LIMIT).read_to_end(&mut bytes).await;
    }
    bytes
}

/// Its standard output. It is killed if it takes longer than `limit`, or if the caller stops waiting.
pub async fn output(command: &mut Command, input: &[u8], limit: Duration) -> Result<Vec<u8>> {
    let name = command.as_std().get_program().to_string_lossy().into_owned();
    let stdin = if input.is_empty() { Stdio::null() } else { Stdio::piped() };
    let spawned = command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true).spawn();
    let mut child =
        spawned.with_context(|| format!("cannot run {name}; is it installed, and on the service's PATH?"))?;
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let feed = async {
        if let Some(mut stdin) = stdin {
            let _ = stdin.write_all(input).await;
        }
    };
    let finished = tokio::time::timeout(limit, async { tokio::join!(feed, read(stdout), read(stderr), child.wait()) });
    let ((), output, errors, status) = finished.await.ok().with_context(|| format!("{name} did not finish in time"))?;
    let status = status?;
    ensure!(
        status.success(),
        "{name}: {} ({status})",
        crate::model::text::one_line(&String::from_utf8_lossy(&errors), 300)
    );
    Ok(output)
}
