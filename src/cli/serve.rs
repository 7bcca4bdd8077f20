//! `hailer serve`: wires the parts together.

use crate::{
    bridge::{Bridge, survive},
    channels,
    config::{Config, Paths, say},
    ipc,
    model::Card,
    store::Store,
};
use anyhow::{Context, Result, bail};
use sd_notify::NotifyState;
use std::{
    fs::{File, TryLockError},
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
    let listener = ipc::server::bind(&bridge.paths)?;
    // Before any channel starts, so that what is no longer true never goes out.
    survive(ipc::spool::drain(&bridge).and_then(|()| bridge.reap().map(drop))).await;

    let mut workers = JoinSet::new();
    workers.spawn(ipc::server::serve(bridge.clone(), listener));
    bridge.spawn_workers(&mut workers);
    workers.spawn(channels::run_button_commands(bridge.clone()));
    let mut connections = connect(&bridge, &bridge.config())?;
    if let Some(period) = sd_notify::watchdog_enabled() {
        workers.spawn(feed_watchdog(period));
    }
    announce(&bridge.config());
    let _ = sd_notify::notify(&[NotifyState::Ready]);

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

/// Starts the workers that are built from the config.
fn connect(bridge: &Arc<Bridge>, config: &Config) -> Result<JoinSet<()>> {
    let mut workers = JoinSet::new();
    for channel in channels::configured(config)? {
        channels::spawn(bridge, channel, &mut workers);
    }
    if config.speech.is_some() {
        workers.spawn(channels::speech::speak_stop_cards(bridge.clone()));
    }
    Ok(workers)
}

async fn reload(bridge: &Arc<Bridge>, connections: &mut JoinSet<()>) {
    let reloaded = async {
        let config = Config::load(&bridge.paths)?;
        let _pause = bridge.finish_what_is_under_way(Duration::from_secs(5)).await;
        // Nothing is awaited from here on, so the old workers are gone before the new ones first run.
        *connections = connect(bridge, &config)?;
        bridge.set_config(config);
        anyhow::Ok(())
    };
    match reloaded.await {
        Ok(()) => {
            bridge.health.forget();
            tracing::info!("reloaded the config");
        }
        Err(error) => {
            let text = say!(bridge.config(), "reload_failed", why = format!("{error:#}"));
            bridge.health.trouble("config", text.clone());
            survive(bridge.work(|work| work.post(Card::notice(text)).map(drop))).await;
        }
    }
}

fn announce(config: &Config) {
    match config.channel_names().collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => {
            tracing::info!("ready, with no chat channel: answer with `hailer pending`, or add one with `hailer setup`");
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
