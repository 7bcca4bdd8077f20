//! A hub with its members, and the real `nats-server`.

use super::{Rig, Run, Value, lock, tool, wait_for, wait_until};
use std::{
    io::copy,
    net::{Shutdown, SocketAddr, TcpListener, TcpStream},
    path::PathBuf,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU16, Ordering},
    },
};

#[derive(Clone, Copy, Debug)]
pub enum Nats {
    Debian,
    Current,
}

impl Nats {
    pub fn program(self) -> PathBuf {
        tool(match self {
            Self::Debian => "debian/usr/sbin/nats-server",
            Self::Current => "python/bin/nats-server",
        })
    }
}

/// Below the range that the system hands out, so that nothing else takes it while its server restarts.
pub fn free_port() -> u16 {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let start = 12000 + (std::process::id() % 60) as u16 * 300;
    std::iter::repeat_with(|| start + NEXT.fetch_add(1, Ordering::Relaxed))
        .find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok())
        .unwrap()
}

impl Rig {
    /// Makes this a running hub with a broker of its own, and gives that broker's address.
    pub fn become_hub(&self, nats: Nats) -> String {
        let listen = format!("127.0.0.1:{}", free_port());
        std::os::unix::fs::symlink(nats.program(), self.path("bin/nats-server")).unwrap();
        self.run(&["fleet", "init", "--listen", &listen]).ok();
        self.start_hub();
        listen
    }

    pub fn start_hub(&self) {
        self.start();
        // A code that it never gave out is refused by the hub itself, once that listens.
        let (probe, code) = (Rig::new(""), self.invite("probe"));
        self.run(&["fleet", "remove", "probe"]).ok();
        wait_until("the hub's door", || probe.run(&["fleet", "join", &code]).failed().contains("does not know"));
    }

    #[track_caller]
    pub fn invite(&self, name: &str) -> String {
        self.json(&["fleet", "invite", name])["code"].as_str().unwrap().into()
    }

    /// Has `member` join and start.
    pub fn admit(&self, name: &str, member: &Rig, options: &[&str]) {
        member.run(&[&["fleet", "join", &self.invite(name)], options].concat()).ok();
        member.start();
        self.sees(name, true);
    }

    pub fn member(&self, name: &str, config: &str) -> Rig {
        let member = Rig::new(config);
        self.admit(name, &member, &[]);
        member
    }

    #[track_caller]
    pub fn sees(&self, name: &str, online: bool) -> Value {
        let is_it = |one: &Value| one["name"] == name && one["online"] == online;
        wait_for(&format!("{name} to be online: {online}"), || self.list(&["fleet"]).into_iter().find(is_it))
    }

    /// A key of its `[fleet]` section.
    pub fn fleet_setting(&self, key: &str) -> String {
        self.read("hailer/config.toml").parse::<toml::Table>().unwrap()["fleet"][key].as_str().unwrap().into()
    }

    pub fn add_fleet_setting(&self, line: &str) {
        self.write(
            "hailer/config.toml",
            self.read("hailer/config.toml").replace("[fleet]", &format!("[fleet]\n{line}")),
        );
        self.run(&["reload"]).ok();
    }

    pub fn broker_pid(&self) -> i32 {
        serde_json::from_str::<Value>(&self.read("hailer/broker/process.json")).unwrap()["pid"].as_i64().unwrap() as i32
    }
}

/// A NATS server that somebody else runs.
pub struct Broker {
    pub port: u16,
    nats: Nats,
    arguments: Vec<String>,
    home: Rig,
    run: Option<Run>,
}

impl Broker {
    pub fn start(nats: Nats, arguments: &[&str]) -> Self {
        let arguments = arguments.iter().map(|one| one.to_string()).collect();
        let mut broker = Self { port: free_port(), nats, arguments, home: Rig::new(""), run: None };
        broker.restart();
        broker
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    pub fn log(&self) -> String {
        self.run.as_ref().map(Run::err).unwrap_or_default()
    }

    pub fn kill(&mut self) {
        self.run = None;
    }

    pub fn lose_everything(&mut self) {
        self.kill();
        std::fs::remove_dir_all(self.home.path("store")).unwrap();
    }

    pub fn restart(&mut self) {
        self.kill();
        let mut command = self.home.command(self.nats.program());
        command.args(["-a", "127.0.0.1", "-p", &self.port.to_string(), "-sd"]).arg(self.home.path("store"));
        self.run = Some(Run::start(command.args(&self.arguments), b""));
        wait_until("the broker", || self.log().contains("Server is ready"));
    }
}

/// A link that can be cut, as an ssh tunnel can.
pub struct Cable {
    pub address: String,
    /// None while it is cut.
    ends: Arc<Mutex<Option<Vec<TcpStream>>>>,
}

impl Cable {
    pub fn to(target: &str) -> Self {
        let (listener, ends) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Some(Vec::new()))));
        let cable = Self { address: listener.local_addr().unwrap().to_string(), ends: ends.clone() };
        let target: SocketAddr = target.trim_start_matches("nats://").parse().unwrap();
        std::thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let (Some(ends), Ok(far)) = (&mut *lock(&ends), TcpStream::connect(target)) else { continue };
                for (from, to) in [(&near, &far), (&far, &near)] {
                    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    let _ = to.set_nodelay(true);
                    std::thread::spawn(move || (copy(&mut from, &mut to), to.shutdown(Shutdown::Both)));
                }
                ends.extend([near, far]);
            }
        });
        cable
    }

    pub fn cut(&self) {
        for end in lock(&self.ends).take().into_iter().flatten() {
            let _ = end.shutdown(Shutdown::Both);
        }
    }

    pub fn mend(&self) {
        lock(&self.ends).get_or_insert_default();
    }
}
