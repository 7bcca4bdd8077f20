//! `hailer rules check`

use crate::{
    cli::{output::Format, reload::not_in_force},
    config::{Config, Paths, RuleAction},
    ipc::client,
    model::{Act, ToolCall, text},
    policy::{self, Case},
    store::Store,
    verbs,
};
use anyhow::Result;
use serde_json::Value;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A shell command; for other tools, the path, the URL or the arguments as JSON
    #[arg(value_name = "COMMAND")]
    subject: String,
    /// The tool that the agent would use
    #[arg(long, default_value = "Bash")]
    tool: String,
    /// The project that it would run in
    #[arg(long, value_name = "DIR", default_value = ".")]
    project: PathBuf,
    /// As if the agent asked to run it outside its sandbox
    #[arg(long)]
    unsandboxed: bool,
    #[command(flatten)]
    format: Format,
}

#[derive(serde::Serialize)]
struct Report<'a> {
    verdict: RuleAction,
    by: &'a [String],
    steps: &'a [String],
    risks: Vec<&'a str>,
    warnings: &'a [String],
    /// Null when no service answers.
    in_force: Option<bool>,
}

pub fn run(paths: &Paths, Args { subject, tool, project, unsandboxed, format }: Args) -> Result<()> {
    let (config, project) = (Config::load(paths)?, std::path::absolute(project)?);
    let mut input = serde_json::Map::new();
    let act = match tool.to_lowercase().as_str() {
        "bash" | "monitor" => Act::Shell(subject),
        "read" | "glob" | "grep" => Act::Read(subject.into()),
        "write" | "edit" | "multiedit" | "notebookedit" | "apply_patch" => Act::Write(vec![subject.into()]),
        "webfetch" => Act::Fetch(subject.split_whitespace().collect::<Vec<_>>().join("\n")),
        _ => {
            input = serde_json::from_str(&subject).unwrap_or_default();
            Act::Other
        }
    };
    if unsandboxed {
        input.insert("dangerouslyDisableSandbox".into(), true.into());
    }
    let call = ToolCall { name: tool, input: Value::Object(input), act, ..ToolCall::default() };
    let grants = Store::open_to_read(&paths.database())?
        .map_or(Ok(Vec::new()), |store| store.read(|db| db.grants_for(&project, None)))?;
    let case = Case::new(&call, &project, &project);
    let (verdict, warnings) = (case.judge(&config, &grants), policy::warnings(&config));
    let risks: Vec<&str> = case.risks().iter().map(|key| key.trim_start_matches("risk_")).collect();
    let status = client::call(paths, verbs::Status).ok();
    let stale = status.as_ref().and_then(|status| not_in_force(paths, &config, status));
    let in_force = status.map(|_| stale.is_none());
    let report = Report {
        verdict: verdict.action,
        by: &verdict.by,
        steps: &verdict.steps,
        risks,
        warnings: &warnings,
        in_force,
    };
    format.value(&report, |_| {
        let why = if verdict.by.is_empty() { " (the default)" } else { "" };
        let warnings: String = warnings.iter().chain(&stale).map(|warning| format!("\nwarning: {warning}")).collect();
        text::reveal(&format!("{}{why}\n  {}{warnings}", verdict.action.as_str(), verdict.steps.join("\n  ")))
    });
    Ok(())
}
