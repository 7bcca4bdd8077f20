//! `hailer doctor`: what is wrong, and how to mend it.

mod fix;
mod hooks;
mod outdated;

use super::{
    output::{Format, cell},
    service::{Unit, manager},
};
use crate::{
    channels,
    config::{Config, Paths},
    fleet::broker,
    ipc::client,
    model::{AgentKind, text::word},
    terminal::{process::find_program, tmux},
    verbs,
};
use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use serde::Serialize;
use std::os::unix::fs::PermissionsExt;

#[derive(clap::Args)]
pub struct Args {
    /// First mend what is safe to: outdated hook lines, the unit, a service that is old or down, and the config's mode
    #[arg(long)]
    fix: bool,
    #[command(flatten)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Status {
    Ok,
    Warn,
    Fail,
}

#[derive(Serialize)]
struct Finding {
    check: String,
    status: Status,
    detail: String,
}

#[derive(Default)]
struct Report(Vec<Finding>);

impl Report {
    fn add(&mut self, check: &str, result: Result<String>, on_error: Status) {
        let (status, detail) = match result {
            Ok(detail) => (Status::Ok, detail),
            Err(error) => (on_error, format!("{error:#}")),
        };
        self.0.push(Finding { check: check.into(), status, detail });
    }

    fn require(&mut self, check: &str, result: Result<String>) {
        self.add(check, result, Status::Fail);
    }

    fn advise(&mut self, check: &str, result: Result<String>) {
        self.add(check, result, Status::Warn);
    }
}

pub fn run(paths: &Paths, Args { fix, format }: Args) -> Result<()> {
    let mut report = Report::default();
    if fix {
        fix::run(paths).into_iter().for_each(|mend| report.require("fix", mend));
    }
    match Config::load(paths) {
        Ok(config) => super::block_on(check_config(&mut report, paths, &config))?,
        Err(error) => report.require("config", Err(error)),
    }
    check_service(&mut report, paths);
    report.advise("start at login", check_unit());
    report.advise("tmux", check_tmux());
    for kind in AgentKind::value_variants() {
        let hooks = hooks::check(paths, *kind);
        if hooks.is_ok() || find_program(kind.as_str()).is_some() || *kind == AgentKind::Claude {
            report.advise(&format!("{} hooks", kind.as_str()), hooks);
        }
    }
    let failures = report.0.iter().filter(|one| one.status == Status::Fail).count();
    let line = |one: &Finding| format!("{:4}  {}: {}", word(one.status), cell(&one.check), cell(&one.detail));
    format.value(&report.0, |findings| findings.iter().map(line).collect::<Vec<_>>().join("\n"));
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
    if let Err(error) = crate::schedule::check(config) {
        report.require("config", Err(error));
    }
    for warning in crate::policy::warnings(config) {
        report.advise("rules", Err(anyhow::anyhow!(warning)));
    }
    if let Some(section) = config.fleet.as_ref().filter(|section| section.listen.is_some()) {
        let program = broker::find_program(section.nats_server.as_deref());
        report.require(
            "nats-server",
            program.and_then(|file| Ok(format!("{}, {}", broker::check_program(&file)?, file.display()))),
        );
    }
    let model = crate::voice::model_path(config, paths);
    report.advise(
        "voice",
        match &config.voice.url {
            Some(url) => Ok(format!("transcribed by {}", url.0.host_str().unwrap_or_default())),
            None if config.member().is_some() => Ok("transcribed on the hub".into()),
            None if !cfg!(feature = "voice") => {
                Err(anyhow::anyhow!("built without it: set voice.url, or install with the default features"))
            }
            None => crate::voice::cpu::check().and_then(|()| {
                ensure!(model.is_file(), "no model at {}: run `hailer setup voice`", model.display());
                Ok(model.display().to_string())
            }),
        },
    );
    if let Ok(assistant) = crate::assistant::Assistant::of(config) {
        report.require("assistant", assistant.check().await);
    }
    for folder in config.launch.folders.iter().filter(|folder| !folder.is_dir()) {
        report.advise("launch", Err(anyhow::anyhow!("there is no folder {}: mend launch.folders", folder.display())));
    }
    let channels = channels::configured(config)?;
    // Only the service knows whether a browser takes notifications.
    let has_push = || client::call(paths, verbs::Status).is_ok_and(|status| !status.channels.is_empty());
    if channels.is_empty() && config.member().is_none() && !has_push() {
        let why = "nothing rings your phone: turn on notifications on the page, or pair a chat with `hailer setup`";
        report.advise("channels", Err(anyhow::anyhow!(why)));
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
    let status = match client::call(paths, verbs::Status) {
        Ok(status) => status,
        Err(error) => return report.require("service", Err(error)),
    };
    report.require("service", Ok(format!("running (pid {})", status.pid)));
    if let Some(why) = outdated::service(&status) {
        report.advise("service", Err(anyhow::anyhow!("{why}: restart it, or run `hailer doctor --fix`")));
    } else if outdated::compare(&status.version).is_gt() {
        let why = format!("it is version {}, which is newer than this command: upgrade this hailer", status.version);
        report.advise("service", Err(anyhow::anyhow!(why)));
    }
    if let Some(why) = Config::load(paths).ok().and_then(|config| super::reload::not_in_force(paths, &config, &status))
    {
        report.advise("settings", Err(anyhow::anyhow!(why)));
    }
    for (part, why) in status.troubles {
        let level = if part == "web" || part == "assistant" { Status::Warn } else { Status::Fail };
        report.add(&part, Err(anyhow::anyhow!(why)), level);
    }
    for machine in status.machines.into_iter().skip(1) {
        let online = format!("online, version {}", machine.version.unwrap_or_default());
        let result = machine.trouble.map_or(Ok(online), |why| Err(anyhow::anyhow!("{why} See `hailer doctor` there.")));
        report.advise(&format!("{} {}", word(machine.role), machine.name), result);
    }
    for webhook in status.webhooks {
        let result = match webhook.trouble {
            Some(why) => Err(anyhow::anyhow!("{why}: mend the endpoint, then run `hailer webhooks retry`")),
            None => Ok(webhook.origin),
        };
        report.require(&format!("webhook {}", webhook.name), result);
    }
}

fn check_unit() -> Result<String> {
    const MEND: &str = "run `hailer doctor --fix`, or `hailer install service`";
    let unit = Unit::read().context("it will not start by itself: run `hailer install service`")?;
    if let Some(program) = outdated::unit_program(&unit) {
        bail!("it runs {program}: {MEND}");
    }
    if let Some(name) = unit.restriction() {
        bail!("its {name} passes to the agents that hailer starts: {MEND}");
    }
    ensure!(
        !unit.is_users_own() || manager::is_enabled(),
        "systemd has not enabled it, so it will not start by itself: run `hailer install service`"
    );
    Ok(unit.path.display().to_string())
}

fn check_tmux() -> Result<String> {
    let program = find_program("tmux").context("not found, so replies cannot be typed: install tmux")?;
    let printed = std::process::Command::new(&program).arg("-V").output().context("it cannot be run")?.stdout;
    let (printed, (major, minor)) = (String::from_utf8_lossy(&printed), tmux::OLDEST);
    ensure!(
        tmux::version(&printed).is_none_or(|version| version >= tmux::OLDEST),
        "{} is too old to type into safely, so replies stay queued: install tmux {major}.{minor} or later",
        printed.trim()
    );
    Ok(program.display().to_string())
}
