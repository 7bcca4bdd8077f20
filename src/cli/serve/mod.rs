//! `hailer serve`: wires the parts together.

mod connections;
mod lock;
mod reload;

use crate::{
    bridge::{Bridge, sessions, survive},
    channels,
    config::{
        Config, Paths,
        paths::identity,
        source::{Stamp, stamp},
    },
    indexer, ipc,
    model::Actor,
    schedule,
    store::{self, Store},
    tasks,
    terminal::process,
    verbs,
    verbs::Verb,
};
use anyhow::{Result, bail};
use connections::Connections;
pub use lock::Lock;
use reload::{Cause, Reloader};
use sd_notify::NotifyState;
use std::{io::IsTerminal, sync::Arc, time::Duration};
use tokio::{
    signal::unix::{SignalKind, signal},
    task::JoinSet,
};

/// For saved settings, and for files of the service's own that have gone.
const LOOK_EVERY: Duration = Duration::from_secs(1);

pub fn run(paths: &Paths) -> Result<()> {
    start_log();
    let read_as = stamp(&paths.config());
    let config = Config::load(paths)?;
    crate::schedule::check(&config)?;
    paths.create_state_dir()?;
    let mut lock = Lock::take(paths)?;
    if let Some(copy) = store::copy_before_migration(&paths.database(), &paths.backups())? {
        tracing::info!("upgrading the database; a copy of it as it was is in {}", copy.display());
    }
    let bridge = Bridge::new(Store::open(&paths.database())?, paths.clone(), config);
    let served = super::block_on(serve(bridge, &mut lock, read_as));
    if lock.is_held(paths) {
        let _ = std::fs::remove_file(paths.socket());
    }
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

async fn serve(bridge: Arc<Bridge>, lock: &mut Lock, read_as: Stamp) -> Result<()> {
    let (database, mut reloader) = (identity(&bridge.paths.database()), Reloader::new(&bridge, read_as));
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let mut hangup = signal(SignalKind::hangup())?;
    // A limit on file sizes is then a failed write, like a full disk, instead of the end of the service.
    let _oversize = signal(SignalKind::from_raw(libc::SIGXFSZ))?;
    let listener = ipc::server::bind(&bridge.paths)?;
    // Before any channel starts, so that what is no longer true never goes out.
    survive(ipc::spool::drain(&bridge).await.and_then(|_| sessions::reap(&bridge).map(drop))).await;

    survive(sessions::adopt_running(&bridge).await).await;

    let mut workers = JoinSet::new();
    workers.spawn(ipc::spool::keep_draining(bridge.clone()));
    workers.spawn(ipc::server::serve(bridge.clone(), listener));
    crate::bridge::spawn_workers(&bridge, &mut workers);
    workers.spawn(tasks::run(bridge.clone()));
    workers.spawn(schedule::run(bridge.clone()));
    workers.spawn(indexer::follow(bridge.clone()));
    channels::spawn_command_lanes(&bridge, &mut workers);
    let mut connections = Connections::build(&bridge.config())?.start(&bridge).await;
    if let Some(period) = sd_notify::watchdog_enabled() {
        workers.spawn(feed_watchdog(period));
    }
    announce(&bridge).await;
    let _ = sd_notify::notify(&[NotifyState::Ready]);

    loop {
        tokio::select! {
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
            _ = hangup.recv() => drop(reloader.reload(&mut connections, Cause::Signal).await),
            caller = bridge.reloads.next() => drop(caller.send(reloader.reload(&mut connections, Cause::Command).await)),
            () = tokio::time::sleep(LOOK_EVERY) => {
                lock.keep(&bridge.paths, database)?;
                if reloader.has_been_saved().await {
                    let _ = reloader.reload(&mut connections, Cause::Saved).await;
                }
            }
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

async fn announce(bridge: &Arc<Bridge>) {
    if let Some(url) = bridge.health.web_url() {
        // A link goes to a person's terminal only: never to a log, or to an agent that started the service.
        let is_for_person =
            std::io::stdout().is_terminal() && sessions::refuse_agents(bridge, Some(process::own_pid())).is_ok();
        match if is_for_person { verbs::SignInLink.run(bridge, &Actor::hailer().into()).await.ok() } else { None } {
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
