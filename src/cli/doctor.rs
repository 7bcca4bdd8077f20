//! `hailer doctor`: what is wrong, and how to mend it.

use super::{
    output::{Format, cell},
    service,
};
use crate::{
    agents::{self, install::Settings},
    channels,
    config::{Config, Paths},
    ipc::{calls::Call, client},
    model::AgentKind,
    terminal::process::find_program,
};
use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use serde_json::{Value, json};
use std::os::unix::fs::PermissionsExt;

#[derive(Default)]
struct Report(Vec<Value>);

impl Report {
    fn add(&mut self, check: &str, result: Result<String>, on_error: &str) {
        let (status, detail) = result.map_or_else(|error| (on_error, format!("{error:#}")), |detail| ("ok", detail));
        self.0.push(json!({ "check": check, "status": status, "detail": detail }));
    }

    fn require(&mut self, check: &str, result: Result<String>) {
        self.add(check, result, "fail");
    }

    fn advise(&mut self, check: &str, result: Result<String>) {
        self.add(check, result, "warn");
    }
}

pub fn run(paths: &Paths, format: Format) -> Result<()> {
    let mut report = Report::default();
    match Config::load(paths) {
        Ok(config) => super::block_on(check_config(&mut report, paths, &config))?,
        Err(error) => report.require("config", Err(error)),
    }
    check_service(&mut report, paths);
    let tmux = find_program("tmux").context("not found, so replies cannot be typed: install tmux");
    report.advise("tmux", tmux.map(|path| path.display().to_string()));
    for kind in AgentKind::value_variants() {
        let hooks = check_hooks(*kind);
        if hooks.is_ok() || find_program(kind.as_str()).is_some() || *kind == AgentKind::Claude {
            report.advise(&format!("{} hooks", kind.as_str()), hooks);
        }
    }
    let failures = report.0.iter().filter(|line| line["status"] == "fail").count();
    format.value(&Value::from(report.0.clone()), |_| {
        let line =
            |one: &Value| format!("{:4}  {}: {}", cell(&one["status"]), cell(&one["check"]), cell(&one["detail"]));
        report.0.iter().map(line).collect::<Vec<_>>().join("\n")
    });
    ensure!(failures == 0, "{failures} of the checks failed");
    Ok(())
}

async fn check_config(report: &mut Report, paths: &Paths, config: &Config) -> Result<()> {
    let file = paths.config();
    report.advise(
        "config",
        match file.metadata() {
            Err(_) => Ok(format!("no file at {}, so the defaults apply", file.display())),
            Ok(found) if found.permissions().mode() & 0o077 == 0 => Ok(file.display().to_string()),
            Ok(_) => Err(anyhow::anyhow!("other users can read it: chmod 600 {}", file.display())),
        },
    );
    let model = crate::voice::model_path(config, paths);
    report.advise(
        "voice",
        match &config.voice.url {
            Some(url) => Ok(format!("transcribed by {}", url.0.host_str().unwrap_or_default())),
            None if !cfg!(feature = "voice") => {
                Err(anyhow::anyhow!("built without it: set voice.url, or install with the default features"))
            }
            None if model.is_file() => Ok(model.display().to_string()),
            None => Err(anyhow::anyhow!("no model at {}: run `hailer setup voice`", model.display())),
        },
    );
    if let Ok(assistant) = crate::assistant::Assistant::of(config) {
        report.require("assistant", assistant.check().await);
    }
    for folder in config.launch.folders.iter().filter(|folder| !folder.is_dir()) {
        report.advise("launch", Err(anyhow::anyhow!("there is no folder {}: mend launch.folders", folder.display())));
    }
    let channels = channels::configured(config)?;
    if channels.is_empty() {
        report.advise(
            "channels",
            Err(anyhow::anyhow!("none is paired, so nothing reaches your phone: run `hailer setup`")),
        );
    }
    for channel in channels {
        report.require(
            channel.name(),
            channel.check().await.map_err(|error| anyhow::anyhow!(config.mask(&format!("{error:#}")))),
        );
    }
    Ok(())
}

fn check_service(report: &mut Report, paths: &Paths) {
    let status = match client::call(paths, Call::Status) {
        Ok(status) => status,
        Err(error) => return report.require("service", Err(error)),
    };
    report.require("service", Ok(format!("running (pid {})", status["pid"])));
    if status["version"] != env!("CARGO_PKG_VERSION") {
        report.advise("service", Err(anyhow::anyhow!("it is still version {}: restart it", cell(&status["version"]))));
    }
    for (part, why) in status["troubles"].as_object().into_iter().flatten() {
        report.add(
            part,
            Err(anyhow::anyhow!(cell(why))),
            if part == "web" || part == "assistant" { "warn" } else { "fail" },
        );
    }
    for webhook in status["webhooks"].as_array().into_iter().flatten() {
        let mend = |why| anyhow::anyhow!("{why}: mend the endpoint, then run `hailer webhooks retry`");
        let result = webhook["trouble"].as_str().map_or(Ok(cell(&webhook["origin"])), |why| Err(mend(why)));
        report.require(&format!("webhook {}", cell(&webhook["name"])), result);
    }
    let unit = service::file()
        .ok()
        .filter(|file| file.exists())
        .context("it will not start by itself: run `hailer install service`");
    report.advise("start at login", unit.map(|file| file.display().to_string()));
}

fn check_hooks(kind: AgentKind) -> Result<String> {
    let agent = agents::of(kind);
    let mend = format!("run `hailer install {}`", kind.as_str());
    for project in [None, Some(std::env::current_dir()?)] {
        let settings = Settings::read(agent, project.as_deref())?;
        let programs = settings.programs();
        if let Some(gone) = programs.iter().find(|program| find_program(program).is_none()) {
            anyhow::bail!("they run {}, which is gone: {mend}", gone.display());
        }
        if !programs.is_empty() {
            return Ok(settings.path.display().to_string());
        }
    }
    anyhow::bail!("not installed: {mend}")
}
