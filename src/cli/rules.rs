//! `hailer rules check`

use super::output::Format;
use crate::{
    config::{Config, Paths},
    model::{Act, ToolCall, text},
    policy::Case,
    store::Store,
};
use anyhow::Result;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Say what the rules and grants would do with a call, and why
    Check {
        /// A shell command; for other tools, the path or URL
        #[arg(value_name = "COMMAND")]
        subject: String,
        #[arg(long, default_value = "Bash")]
        tool: String,
        /// The project that it would run in
        #[arg(long, value_name = "DIR", default_value = ".")]
        project: PathBuf,
        #[command(flatten)]
        format: Format,
    },
}

pub fn run(paths: &Paths, Command::Check { subject, tool, project, format }: Command) -> Result<()> {
    let (config, project) = (Config::load(paths)?, std::path::absolute(project)?);
    let act = match tool.as_str() {
        "Bash" => Act::Shell(subject),
        "Read" | "Glob" | "Grep" => Act::Read(subject.into()),
        "Write" | "Edit" | "MultiEdit" | "NotebookEdit" | "apply_patch" => Act::Write(vec![subject.into()]),
        "WebFetch" => Act::Fetch(subject),
        _ => Act::Other,
    };
    let call = ToolCall { name: tool, act, ..ToolCall::default() };
    let grants = Store::open_to_read(&paths.database())?
        .map_or(Ok(Vec::new()), |store| store.read(|db| db.grants_for(&project, None)))?;
    let verdict = Case::new(&call, &project, &project).judge(&config, &grants);
    format.value(&json!({ "verdict": verdict.action, "by": verdict.by, "steps": verdict.steps }), |_| {
        let why = if verdict.by.is_empty() { " (the default)" } else { "" };
        text::reveal(&format!("{}{why}\n  {}", verdict.action.as_str(), verdict.steps.join("\n  ")))
    });
    Ok(())
}
