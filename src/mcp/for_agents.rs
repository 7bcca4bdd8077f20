//! `hailer mcp`: the tools with which an agent reaches its owner.

use super::server::{Server, Tool, entry};
use crate::{config::Paths, ipc::client, verbs};
use anyhow::{Context, Result, bail, ensure};
use rmcp::ServiceExt;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use std::{path::PathBuf, process::Stdio};

const INSTRUCTIONS: &str = "Reaches the user on their phone. They already hear when your turn ends or a tool needs \
                            permission, so use this only for what they asked to be sent, or cannot wait.";
const TEXT_LIMIT: usize = 128 << 10;
/// Longer ones could not be passed to `hailer ask`. The service has the real limits.
const ARGUMENTS_LIMIT: usize = 64 << 10;

/// Serves standard input and output until the agent closes them.
pub async fn serve(paths: Paths) -> Result<()> {
    let tools = vec![entry::<_, Notify>(), entry::<_, Ask>(), entry::<_, SendFile>()];
    let server = Server { instructions: INSTRUCTIONS, tools, offers: |_, _| true, through: paths };
    let hint = "this is an MCP server, for an agent to start; `hailer install claude --mcp` sets that up";
    server.serve(rmcp::transport::stdio()).await.context(hint)?.waiting().await?;
    Ok(())
}

async fn notify(paths: &Paths, text: String, files: Vec<PathBuf>) -> Result<Value> {
    ensure!(text.len() <= TEXT_LIMIT, "the text is longer than 128 KiB; write it to a file, and use send_file");
    let (paths, count) = (paths.clone(), files.len());
    let notify = verbs::Notify { text, files, folder: std::env::current_dir()?, by_agent: true };
    let queued = tokio::task::spawn_blocking(move || client::call(&paths, notify)).await??;
    ensure!(queued.files == count, "the file was not sent: {}", client::OTHER_VERSION);
    Ok(match &queued.channels[..] {
        [] => "It is on hailer's page. No channel takes notices, so the user's phone does not ring.".into(),
        channels => format!("It is queued for {}.", channels.join(", ")).into(),
    })
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Notify {
    /// Plain text.
    text: String,
}

impl Tool<Paths> for Notify {
    const NAME: &'static str = "notify";
    const DESCRIPTION: &'static str = "Send a short message to the user's phone. It waits for no answer.";

    async fn call(self, paths: &Paths) -> Result<Value> {
        ensure!(!self.text.trim().is_empty(), "the text is empty");
        notify(paths, self.text, Vec::new()).await
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SendFile {
    /// The absolute path of a file in the project or the temp folder.
    path: String,
    /// A line to go with it.
    #[serde(default)]
    text: String,
}

impl Tool<Paths> for SendFile {
    const NAME: &'static str = "send_file";
    const DESCRIPTION: &'static str = "Send a file to the user's phone, such as a screenshot or a report. An image \
                                       arrives as a photo. Files that may hold secrets are refused.";

    async fn call(self, paths: &Paths) -> Result<Value> {
        ensure!(!self.path.trim().is_empty(), "the path is empty");
        notify(paths, self.text, vec![crate::config::paths::expand(self.path.as_ref(), "".as_ref())]).await
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Ask {
    /// With all that the user needs in order to answer, since they do not see the terminal.
    question: String,
    /// Up to 12 short answers, shown as buttons. The user can always answer in other words.
    #[serde(default)]
    options: Vec<String>,
}

impl Tool<Paths> for Ask {
    const NAME: &'static str = "ask";
    const DESCRIPTION: &'static str = "Ask the user a question on their phone, and wait for the answer, which can take a long time. If the call is \
         moved to the background, do nothing that depends on the answer until it has come.";

    /// The waiting is a process's, as a hook's is. So when the call is cancelled, its end closes the card.
    async fn call(self, _: &Paths) -> Result<Value> {
        let words = || self.options.iter().chain([&self.question]);
        ensure!(words().map(|one| one.len() + 1).sum::<usize>() <= ARGUMENTS_LIMIT, "the question is far too long");
        ensure!(words().all(|one| !one.contains('\0')), "the question holds a NUL character");
        let mut ask = tokio::process::Command::new(crate::program::own()?);
        ask.args(["ask", "--words", "--for-agent"]).args(self.options.iter().map(|one| format!("--option={one}")));
        let ended = ask.arg("--").arg(&self.question).stdin(Stdio::null()).kill_on_drop(true).output().await;
        let ended = ended.context("cannot run `hailer ask`")?;
        let [said, complaint] =
            [ended.stdout, ended.stderr].map(|bytes| String::from_utf8_lossy(&bytes).trim().to_owned());
        match ended.status.code() {
            Some(0) => Ok(said.into()),
            Some(1) => Ok(format!("The user declined to answer. {said}").trim_end().into()),
            _ => bail!("no answer: {}", complaint.trim_start_matches("hailer: ")),
        }
    }
}
