//! `hailer serve`: wires the parts together.

use crate::{
    bridge::{Bridge, survive},
    channels,
    config::{Config, Paths, say},
    extras,
    ipc::{self, calls::Call},
    model::{Actor, Card},
    store::Store,
    terminal::{memory, process},
    web, webhooks,
};
use anyhow::{Context, Result, bail};
use sd_notify::NotifyState;
use std::{
    fs::{File, TryLockError},
    io::IsTerminal,
    sync::Arc,
    time::Duration,
};
use tokio::{
    signal::unix::{SignalKind, signal},
    task::JoinSet,
};

pub fn run(paths: &Paths) -> Result<()> {
    start_log();
    let config = Config::load(paths)?;
    paths.create_state_dir()?;
    let _lock = lock(paths)?;
    let bridge = Bridge::new(Store::open(&paths.database())?, paths.clone(), config);
    let served = super::block_on(serve(bridge));
    let _ = std::fs::remove_file(paths.socket());
    served
}

fn start_log() {
    use tracing_subscriber::{filter::Targets, prelude::*};
    // Only our own lines: the libraries' may hold URLs with tokens in them.
    let own = Targets::new().with_target("hailer", tracing::Level::INFO);
    let lines =
        tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false).log_internal_errors(false);
    tracing_subscriber::registry().with(lines).with(own).init();
}

/// The system releases it however the process ends.
fn lock(paths: &Paths) -> Result<File> {
    let file = File::create(paths.lock()).with_context(|| format!("cannot open {}", paths.lock().display()))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => {
            bail!("hailer is already running for {}; see `hailer status`", paths.state_dir.display())
        }
        Err(TryLockError::Error(error)) => Err(error).context("cannot lock the state folder"),
    }
}

async fn serve(bridge: Arc<Bridge>) -> Result<()> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let mut hangup = signal(SignalKind::hangup())?;
    // A limit on file sizes is then a failed write, like a full disk, instead of the end of the service.
    let _oversize = signal(SignalKind::from_raw(libc::SIGXFSZ))?;
    let listener = ipc::server::bind(&bridge.paths)?;
    // Before any channel starts, so that what is no longer true never goes out.
    survive(ipc::spool::drain(&bridge).await.and_then(|()| bridge.reap().map(drop))).await;

    let mut workers = JoinSet::new();
    workers.spawn(ipc::spool::keep_draining(bridge.clone()));
    workers.spawn(ipc::server::serve(bridge.clone(), listener));
    bridge.spawn_workers(&mut workers);
    extras::spawn_workers(&bridge, &mut workers);
    channels::spawn_command_lanes(&bridge, &mut workers);
    let mut connections = Parts::build(&bridge.config())?.start(&bridge).await;
    if let Some(period) = sd_notify::watchdog_enabled() {
        workers.spawn(feed_watchdog(period));
    }
    announce(&bridge).await;
    let _ = sd_notify::notify(&[NotifyState::Ready]);
    memory::release_code();

    loop {
        tokio::select! {
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
            _ = hangup.recv() => reload(&bridge, &mut connections).await,
            // Workers never return. Exiting lets systemd start a whole service again.
            Some(_) = workers.join_next() => bail!("a worker stopped; this is a bug in hailer"),
            Some(_) = connections.join_next() => bail!("a channel stopped; this is a bug in hailer"),
        }
    }
    let _ = sd_notify::notify(&[NotifyState::Stopping]);
    bridge.finish_what_is_under_way(Duration::from_secs(2)).await;
    tracing::info!("stopped");
    Ok(())
}

/// What is built from the config, and so is replaced on a reload.
struct Parts {
    channels: Vec<Arc<dyn channels::Channel>>,
    endpoints: Vec<webhooks::Endpoint>,
}

impl Parts {
    fn build(config: &Config) -> Result<Self> {
        let endpoints = config.webhooks.iter().map(|section| webhooks::Endpoint::new(config, section));
        Ok(Self { channels: channels::configured(config)?, endpoints: endpoints.collect::<Result<_>>()? })
    }

    async fn start(self, bridge: &Arc<Bridge>) -> JoinSet<()> {
        let (config, mut workers) = (bridge.config(), JoinSet::new());
        for channel in self.channels {
            channels::spawn(bridge, channel, &mut workers);
        }
        for endpoint in self.endpoints {
            workers.spawn(webhooks::run(bridge.clone(), endpoint));
        }
        if config.assistant.is_some() {
            workers.spawn(extras::assist(bridge.clone()));
        }
        if config.speech.is_some() {
            workers.spawn(channels::speech::speak_stop_cards(bridge.clone()));
        }
        if let Some(section) = config.desktop.clone().filter(|section| section.enabled) {
            workers.spawn(channels::desktop::notify(bridge.clone(), section));
        }
        if config.web.enabled {
            workers.spawn(web::start(bridge.clone()).await);
        }
        workers
    }
}

async fn reload(bridge: &Arc<Bridge>, connections: &mut JoinSet<()>) {
    match Config::load(&bridge.paths).and_then(|config| Ok((Parts::build(&config)?, config))) {
        Ok((parts, config)) => {
            let _pause = bridge.finish_what_is_under_way(Duration::from_secs(5)).await;
            connections.shutdown().await;
            bridge.set_config(config);
            bridge.health.forget();
            *connections = parts.start(bridge).await;
            tracing::info!("reloaded the config");
        }
        Err(error) => {
            let text = say!(bridge.config(), "reload_failed", why = format!("{error:#}"));
            bridge.health.trouble("config", text.clone());
            survive(bridge.work(|work| work.post(Card::notice(text)).map(drop))).await;
        }
    }
}

async fn announce(bridge: &Arc<Bridge>) {
    if let Some(url) = bridge.health.web_url() {
        // A link goes to a person's terminal only: never to a log, or to an agent that started the service.
        let is_for_person = std::io::stdout().is_terminal() && bridge.refuse_agents(Some(process::own_pid())).is_ok();
        match if is_for_person { Call::SignInLink.run(bridge, &Actor::hailer()).await.ok() } else { None } {
            Some(links) => super::web::show_link(&links),
            None => tracing::info!("the web inbox is at {url}: `hailer web` prints a link that signs in"),
        }
    }
    match bridge.config().channel_names().collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => {
            tracing::info!(
                "ready, with no chat channel: answer on the page or with `hailer pending`, or add one with `hailer setup`"
            );
        }
        names => tracing::info!("ready, with {names}"),
    }
}

async fn feed_watchdog(period: Duration) {
    loop {
        let _ = sd_notify::notify(&[NotifyState::Watchdog]);
        tokio::time::sleep(period / 2).await;
    }
}
