//! A command of the owner's own, in a session's folder.

use super::{launch::bare_job, project_files::tree_of};
use crate::{
    bridge::{Bridge, Work, requests},
    config::say,
    model::{Act, Actor, Refusal, Session, ToolCall, text},
    terminal::{job::Job, process},
};
use anyhow::{Context, Result, bail, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::process::Stdio;
use tokio::{io::AsyncReadExt, net::unix::pipe};

const OUTPUT_LIMIT: usize = 1 << 20;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Finished {
    /// Standard output and standard error as they came, masked.
    pub output: String,
    /// Null if it was ended: by a signal, or at a limit.
    pub exit_code: Option<i32>,
    /// A sentence on how it ended.
    pub note: String,
}

/// `by` has confirmed it. Without that it is only checked.
pub async fn run_command(bridge: &Bridge, session: &Session, command: &str, by: Option<&Actor>) -> Result<Finished> {
    let (config, folder) = (bridge.config(), tree_of(session).await);
    ensure!(config.run.enabled, say!(config, "run_is_off"));
    ensure!(!command.trim().is_empty() && !command.contains('\0'), say!(config, "command_run"));
    ensure!(folder.is_dir(), say!(config, "not_a_folder", path = folder.to_string_lossy()));
    let input = serde_json::json!({ "command": command });
    let call = ToolCall { name: "Bash".into(), input, act: Act::Shell(command.into()), ..ToolCall::default() };
    let judge = |work: &Work| requests::judge_own(work, session, &folder, call, requests::OWN_COMMAND, by);
    if let Some(denial) = bridge.work(judge)? {
        bail!(say!(config, "run_denied", why = denial.reason));
    }
    let question = || say!(config, "confirm_run", name = session.name, folder = folder.to_string_lossy());
    by.with_context(|| Refusal::Unconfirmed(question()))?;
    // The rules read it as bash would.
    let program = process::find_program("bash").unwrap_or_else(|| "/bin/sh".into());
    let (arguments, unset) = (vec!["-c".into(), command.into()], vec!["TMUX".into(), "TMUX_PANE".into()]);
    let job = Job { program, arguments, unset, folder, ..bare_job(&config) };
    let (reader, writer) = std::io::pipe()?;
    let mut own = job.command();
    process::detach(own.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer));
    let mut child = tokio::process::Command::from(own).kill_on_drop(true).spawn().context("cannot start a shell")?;
    let group = process::Group::of(child.id());
    let (mut reader, mut output) =
        (pipe::Receiver::from_owned_fd(reader.into())?.take(OUTPUT_LIMIT as u64), Vec::new());
    let ended = tokio::time::timeout(config.run.timeout.0, async {
        tokio::select! {
            status = child.wait() => status.ok(),
            _ = reader.read_to_end(&mut output) => if output.len() < OUTPUT_LIMIT { child.wait().await.ok() } else { None },
        }
    });
    let ended = ended.await;
    // Also ends what it left in the background, which would keep the pipe open.
    drop(group);
    let _ = tokio::time::timeout(std::time::Duration::from_millis(300), reader.read_to_end(&mut output)).await;
    let exit_code = ended.as_ref().ok().and_then(|status| status.as_ref()?.code());
    let note = match ended {
        Err(_) => say!(config, "run_timed_out", span = text::duration(config.run.timeout.0)),
        Ok(_) if output.len() >= OUTPUT_LIMIT => say!(config, "run_too_much"),
        Ok(_) => say!(config, "run_ended", code = exit_code),
    };
    let masked = tokio::task::spawn_blocking(move || config.mask(&String::from_utf8_lossy(&output).replace('\0', "")));
    Ok(Finished { output: masked.await?, exit_code, note })
}
