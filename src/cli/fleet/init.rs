use super::{as_toml, is_running_for_owner};
use crate::{
    cli::{block_on, output::print, setup::Draft},
    config::{BrokerUrl, Fleet, Paths},
    fleet::{broker, connect::Target},
    ipc::client,
    verbs,
};
use anyhow::{Context, Result, ensure};
use std::net::{Ipv4Addr, SocketAddr, TcpListener};

/// Debian's package starts a server of its own on NATS's usual port.
const PORT: u16 = 7879;

#[derive(clap::Args)]
pub struct Args {
    /// Where the other machines reach this one [default: 0.0.0.0:7879]
    #[arg(long, value_name = "ADDR", value_parser = address, conflicts_with = "url")]
    listen: Option<SocketAddr>,
    /// Use this NATS server or cluster, instead of running one
    #[arg(long, value_parser = BrokerUrl::parse, value_delimiter = ',')]
    url: Vec<BrokerUrl>,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let port = text.trim_start_matches(':').parse().map(|port: u16| (Ipv4Addr::UNSPECIFIED, port).into());
    let whole = || text.replace("localhost:", "127.0.0.1:").parse().ok();
    port.ok().or_else(whole).ok_or("expected an IP address and a port, such as 127.0.0.1:7879")
}

pub fn run(paths: &Paths, args: Args) -> Result<()> {
    let (is_running, mut draft) = (is_running_for_owner(paths)?, Draft::open(paths)?);
    let config = draft.config()?;
    ensure!(config.member().is_none(), "this machine is a member of a fleet: run `hailer fleet leave` first");
    let old = config.fleet.unwrap_or_default();
    // With no option, a hub stays as it is.
    let urls = if args.listen.is_none() && args.url.is_empty() { old.urls.clone() } else { args.url };
    if urls.is_empty() {
        let listen = own_broker(&mut draft, &old, args.listen)?;
        print(format!("This machine is now a hub. The others reach it at {listen}."));
    } else {
        let mut target = Target { urls: urls.clone(), owner: "init".into(), own_broker: None };
        block_on(async { target.connect().await.map(drop) }).context("nothing was changed")?;
        draft.unset("fleet", "listen");
        draft.set("fleet", "url", as_toml(&urls));
        print(format!("This machine is now a hub, on the broker at {}.", urls[0].address));
    }
    draft.save()?;
    match is_running {
        true => client::call(paths, verbs::Reload)
            .map(|_| print("Next: `hailer fleet invite NAME`, for each other machine.")),
        false => {
            print("Next: start the service (`hailer install service`), and run `hailer fleet invite NAME`.");
            Ok(())
        }
    }
}

fn own_broker(draft: &mut Draft, old: &Fleet, wish: Option<SocketAddr>) -> Result<SocketAddr> {
    let program = std::path::absolute(broker::find_program(old.nats_server.as_deref())?)?;
    broker::check_program(&program)?;
    let mut listen = wish.or(old.listen).unwrap_or((Ipv4Addr::UNSPECIFIED, PORT).into());
    // The hub's own broker may have that port now.
    if old.listen.is_none_or(|old| old.port() != listen.port()) {
        let taken = || format!("cannot listen at {listen}: choose another address with --listen");
        listen = TcpListener::bind(listen).and_then(|free| free.local_addr()).with_context(taken)?;
    }
    draft.unset("fleet", "url");
    draft.set("fleet", "listen", listen.to_string());
    // The service may have another PATH than this shell.
    if !broker::is_in_usual_place(&program) {
        draft.set("fleet", "nats_server", program.to_string_lossy().as_ref());
    }
    Ok(listen)
}
