//! Running another program to its end.

use anyhow::{Context, Result, ensure};
use std::{process::Stdio, time::Duration};
use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWriteExt},
    process::Command,
};

const OUTPUT_LIMIT: u64 = 32 << 20;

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
