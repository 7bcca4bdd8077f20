//! The `nats-server` that a hub runs as its child, unless the config names a broker.

use super::{names, rest, seal::Key};
use crate::{
    bridge::{Bridge, machines::Identity},
    config::{Fleet, paths::write_atomically},
    model::{Process, text},
    net::Backoff,
    store::Topic,
    terminal::process,
};
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use std::{
    net::{Ipv4Addr, Ipv6Addr, SocketAddr},
    path::{Path, PathBuf},
    process::Stdio,
};
use tokio::io::{AsyncBufReadExt, BufReader};

const PART: &str = "fleet broker";
const PROGRAM: &str = "nats-server";
/// Packages put it in these, which are often not on a user's PATH.
const FOLDERS: [&str; 4] = ["/usr/sbin", "/usr/local/sbin", "/usr/local/bin", "/opt/homebrew/bin"];
const HOW_TO_GET: &str = "Install it with `sudo apt install nats-server` or `brew install nats-server`, or from \
    https://github.com/nats-io/nats-server/releases. \
    Or use a NATS server that you have: `hailer fleet init --url nats://HOST:4222`";

pub fn find_program(named: Option<&Path>) -> Result<PathBuf> {
    if let Some(named) = named {
        return process::find_program(named)
            .with_context(|| format!("there is no {}: mend fleet.nats_server", named.display()));
    }
    let usual = || FOLDERS.iter().find_map(|folder| process::find_program(Path::new(folder).join(PROGRAM)));
    process::find_program(PROGRAM)
        .or_else(usual)
        .with_context(|| format!("a hub needs the program {PROGRAM}. {HOW_TO_GET}"))
}

pub fn is_in_usual_place(program: &Path) -> bool {
    FOLDERS.iter().any(|folder| program == Path::new(folder).join(PROGRAM))
}

/// Its version, if that will do.
pub fn check_program(program: &Path) -> Result<String> {
    let printed = std::process::Command::new(program).arg("-v").output();
    let printed = printed.with_context(|| format!("cannot run {}", program.display()))?.stdout;
    let version = String::from_utf8_lossy(&printed).rsplit('v').next().unwrap_or_default().trim().to_owned();
    let numbers: Vec<u32> = version.split('.').map_while(|number| number.parse().ok()).collect();
    ensure!(numbers[..] >= [2, 9][..], "{} is older than 2.9, or is not nats-server. {HOW_TO_GET}", program.display());
    Ok(version)
}

pub fn on_this_machine(listen: SocketAddr) -> SocketAddr {
    match listen {
        SocketAddr::V4(_) if listen.ip().is_unspecified() => (Ipv4Addr::LOCALHOST, listen.port()).into(),
        SocketAddr::V6(_) if listen.ip().is_unspecified() => (Ipv6Addr::LOCALHOST, listen.port()).into(),
        _ => listen,
    }
}

pub(super) async fn keep_running(bridge: &Bridge, section: &Fleet, listen: SocketAddr, identity: &Identity) {
    let mut backoff = Backoff::default();
    loop {
        if let Err(error) = run(bridge, section, listen, identity).await {
            bridge.health.trouble(PART, format!("{error:#}"));
        }
        rest(&mut backoff).await;
    }
}

/// Asks it to stop, which lets it put its files in order.
struct Running(Process);

impl Drop for Running {
    fn drop(&mut self) {
        process::signal(self.0, libc::SIGINT);
    }
}

async fn run(bridge: &Bridge, section: &Fleet, listen: SocketAddr, identity: &Identity) -> Result<()> {
    let (folder, mut watch) = (bridge.paths.broker(), bridge.store.watch(Topic::Machines));
    let (settings, record) = (folder.join("nats.conf"), folder.join("process.json"));
    // One that an earlier service left behind still has the port and the files.
    if let Some(earlier) = std::fs::read(&record).ok().and_then(|json| serde_json::from_slice(&json).ok()) {
        process::end(earlier).await;
    }
    write_atomically(&folder.join("certificate.pem"), identity.certificate_pem.as_bytes())?;
    write_atomically(&folder.join("key.pem"), identity.key_pem.as_bytes())?;
    let write_settings =
        || write_atomically(&settings, format!("{:#}", self::settings(bridge, listen, identity)?).as_bytes());
    write_settings()?;

    let mut child =
        command(&find_program(section.nats_server.as_deref())?, &folder).spawn().context("cannot start nats-server")?;
    let own = child.id().and_then(|pid| process::identify(pid.cast_signed())).map(Running);
    if let Some(own) = &own {
        write_atomically(&record, &serde_json::to_vec(&own.0)?)?;
    }
    let mut log = BufReader::new(child.stderr.take().context("cannot read nats-server's log")?).split(b'\n');
    let (mut is_ready, mut last) = (false, String::new());
    loop {
        tokio::select! {
            line = log.next_segment() => {
                let Ok(Some(line)) = line else { break };
                last = text::one_line(&String::from_utf8_lossy(&line), 300);
                if last.contains("Server is ready") {
                    is_ready = true;
                    bridge.health.fine(PART);
                }
            }
            // Before it is ready, the signal would end it.
            () = watch.changed(), if is_ready => {
                write_settings()?;
                own.iter().for_each(|own| process::signal(own.0, libc::SIGHUP));
            }
        }
    }
    let status = child.wait().await?;
    ensure!(
        !last.contains("address already in use"),
        "another program listens at {listen}: set fleet.listen to a free port"
    );
    bail!("nats-server ended ({status}): {}", last.split_once("] ").map_or(&*last, |(_, words)| words))
}

fn command(program: &Path, folder: &Path) -> tokio::process::Command {
    let mut command = tokio::process::Command::new(program);
    // Its settings name their files from this folder, so that no path needs quoting.
    command.args(["-c", "nats.conf"]).current_dir(folder).env_clear();
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
    #[cfg(target_os = "linux")]
    // SAFETY: prctl is safe to call between fork and exec. It has the broker stop when the service is killed.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGINT);
            Ok(())
        });
    }
    command
}

/// A login for the hub, one that can only ask to join, and one for each member with its own subjects.
fn settings(bridge: &Bridge, listen: SocketAddr, identity: &Identity) -> Result<Value> {
    let user = |name: &str, password: &str, publish: Vec<String>, subscribe: Vec<String>| json!({ "user": name, "password": password, "permissions": { "publish": publish, "subscribe": subscribe } });
    let guest = names::guest(&identity.fleet);
    let mut users = vec![
        json!({ "user": identity.fleet, "password": identity.hub_password }),
        user(
            &guest,
            &identity.guest_password,
            vec![names::join(&identity.fleet)],
            vec![format!("{}.>", names::inbox(&guest))],
        ),
    ];
    for member in bridge.store.read(|db| db.machines())? {
        let password = Key::from_hex(&member.key)?.password();
        users.push(user(
            &member.id,
            &password,
            names::member_publishes(&member.id),
            names::member_subscribes(&member.id),
        ));
    }
    Ok(json!({
        "host": listen.ip().to_string(),
        "port": listen.port(),
        "logtime": false,
        "ping_interval": "20s",
        "tls": { "cert_file": "certificate.pem", "key_file": "key.pem", "timeout": 5 },
        // Each member's limits are counted against this, however little it stores.
        "jetstream": { "store_dir": ".", "max_file_store": 1_u64 << 40, "max_memory_store": 1 << 20 },
        "authorization": { "timeout": 5, "users": users },
    }))
}
