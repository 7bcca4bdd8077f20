//! The blocking client. It starts no runtime, since every hook call goes through it.

use super::{
    calls::Call,
    protocol::{Answer, HEARTBEAT, Hello, line},
};
use crate::{config::Paths, terminal::memory};
use anyhow::{Context, Result, anyhow, bail};
use serde_json::Value;
use socket2::{Domain, SockAddr, Socket, Type};
use std::{
    io::{self, BufRead, BufReader, Write},
    os::unix::net::UnixStream,
    time::{Duration, Instant},
};

/// How long a hook waits for the service to take its event; a large payload gets a little more.
const PROMPTLY: Duration = Duration::from_millis(1500);
/// How long a waiting client keeps trying after it lost the service.
const RECONNECT_FOR: Duration = Duration::from_secs(120);
const RECONNECT_FOR_URGENT: Duration = Duration::from_secs(10);

pub enum Failure {
    /// Nothing was stored.
    Unreachable(anyhow::Error),
    Refused(String),
    /// It was stored, and then the wait ended without an answer.
    GaveUp,
}

struct Connection(BufReader<UnixStream>);

impl Connection {
    fn open(paths: &Paths, hello: &Hello, payload: &[u8], patience: Duration) -> io::Result<Self> {
        let socket = Socket::new(Domain::UNIX, Type::STREAM, None)?;
        // Set first, since it also bounds connect when a hung service has let its backlog fill.
        socket.set_write_timeout(Some(PROMPTLY / 2))?;
        socket.set_read_timeout(Some(patience))?;
        super::at_socket(&paths.socket(), |path| socket.connect(&SockAddr::unix(path)?))?;
        let mut stream = UnixStream::from(std::os::fd::OwnedFd::from(socket));
        stream.write_all(&line(hello)?)?;
        stream.write_all(payload)?;
        Ok(Self(BufReader::new(stream)))
    }

    fn next(&mut self) -> io::Result<Answer> {
        let mut line = Vec::new();
        self.0.read_until(b'\n', &mut line)?;
        Ok(serde_json::from_slice(&line)?)
    }
}

/// Sends something that may have to wait for the owner, and stays with it across restarts of the service for as
/// long as `still_wanted` holds.
pub fn submit(paths: &Paths, hello: &Hello, payload: &[u8], still_wanted: impl Fn() -> bool) -> Result<Value, Failure> {
    let patience = PROMPTLY + Duration::from_millis(payload.len() as u64 / 1000);
    let mut give_up_at = None;
    loop {
        let mut converse = || -> Result<Result<Value, Failure>> {
            let mut connection = Connection::open(paths, hello, payload, patience)?;
            loop {
                match connection.next()? {
                    Answer::Done(value) => return Ok(Ok(value)),
                    Answer::Refused(why) => return Ok(Err(Failure::Refused(why))),
                    Answer::Unavailable(why) => bail!(why),
                    Answer::Waiting { .. } if !still_wanted() => return Ok(Err(Failure::GaveUp)),
                    Answer::Waiting { urgent } => {
                        give_up_at = Some(Instant::now() + if urgent { RECONNECT_FOR_URGENT } else { RECONNECT_FOR });
                        // This fails on macOS once the service has answered and closed, which does no harm.
                        let _ = connection.0.get_ref().set_read_timeout(Some(HEARTBEAT * 2));
                        memory::release_code();
                    }
                }
            }
        };
        match (converse(), give_up_at) {
            (Ok(outcome), _) => return outcome,
            (Err(error), None) => return Err(Failure::Unreachable(error)),
            (Err(_), Some(at)) if Instant::now() > at || !still_wanted() => return Err(Failure::GaveUp),
            (Err(_), Some(_)) => std::thread::sleep(Duration::from_millis(100)),
        }
    }
}

pub fn not_running(paths: &Paths) -> String {
    format!(
        "the service does not answer at {}; start it with `hailer serve` or `hailer install service`",
        paths.socket().display()
    )
}

pub fn call(paths: &Paths, call: Call) -> Result<Value> {
    let patience = call.patience();
    let answer =
        Connection::open(paths, &Hello::Call(call), &[], patience).and_then(|mut connection| connection.next());
    match answer.with_context(|| not_running(paths))? {
        Answer::Done(value) => Ok(value),
        Answer::Refused(why) | Answer::Unavailable(why) => Err(anyhow!(why)),
        Answer::Waiting { .. } => bail!("the service is another version of hailer: restart it"),
    }
}
