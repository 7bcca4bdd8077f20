//! The blocking client. It starts no runtime, since every hook call goes through it.

use super::protocol::{Answer, HEARTBEAT, Hello, line};
use crate::{
    config::Paths,
    verbs::{Call, Verb},
};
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
const RECORDED_WITHIN: Duration = Duration::from_millis(200);
/// How long a waiting client keeps trying after it lost the service.
const RECONNECT_FOR: Duration = Duration::from_secs(120);
const RECONNECT_FOR_URGENT: Duration = Duration::from_secs(10);

pub const OTHER_VERSION: &str = "the service is another version of hailer: restart it";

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
                    Answer::Done(value) => {
                        // A denial is recorded after it is sent. What the agent does next should come after that.
                        if value.is_string() && give_up_at.is_none() {
                            let _ = connection.0.get_ref().set_read_timeout(Some(RECORDED_WITHIN));
                            let _ = connection.0.fill_buf();
                        }
                        return Ok(Ok(value));
                    }
                    Answer::Refused(why) | Answer::Unconfirmed(why) => return Ok(Err(Failure::Refused(why))),
                    Answer::Unavailable(why) => bail!(why),
                    Answer::Waiting { .. } if !still_wanted() => return Ok(Err(Failure::GaveUp)),
                    Answer::Waiting { urgent } => {
                        give_up_at = Some(Instant::now() + if urgent { RECONNECT_FOR_URGENT } else { RECONNECT_FOR });
                        // This fails on macOS once the service has answered and closed, which does no harm.
                        let _ = connection.0.get_ref().set_read_timeout(Some(HEARTBEAT * 2));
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

/// For news that is soon sent again, and may be lost.
pub fn tell(paths: &Paths, hello: &Hello) {
    let _ = Connection::open(paths, hello, &[], PROMPTLY);
}

pub fn not_running(paths: &Paths) -> String {
    format!(
        "the service does not answer at {}; start it with `hailer serve` or `hailer install service`",
        paths.socket().display()
    )
}

/// Why a call did not get through, in words that name the mend.
pub fn unreachable(paths: &Paths, error: anyhow::Error) -> anyhow::Error {
    const SLOW: &str =
        "the service does not answer in time; `hailer doctor` checks it, and `hailer install service` restarts it";
    // The kind is kept: it tells a caller whether the call may have been carried out.
    match error.downcast_ref().map(io::Error::kind) {
        Some(kind @ (io::ErrorKind::NotFound | io::ErrorKind::ConnectionRefused)) => {
            io::Error::new(kind, not_running(paths)).into()
        }
        Some(kind @ (io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut)) => io::Error::new(kind, SLOW).into(),
        _ => error.context(not_running(paths)),
    }
}

pub fn call<V: Verb>(paths: &Paths, verb: V) -> Result<V::Output> {
    let hello = Hello::Call(Call::of(&verb)?);
    let answer = Connection::open(paths, &hello, &[], V::PATIENCE).and_then(|mut connection| connection.next());
    match answer.map_err(|error| unreachable(paths, error.into()))? {
        Answer::Done(value) => serde_json::from_value(value).context(OTHER_VERSION),
        Answer::Refused(why) | Answer::Unavailable(why) => Err(anyhow!(why)),
        Answer::Unconfirmed(question) => Err(crate::model::Refusal::Unconfirmed(question).into()),
        Answer::Waiting { .. } => bail!(OTHER_VERSION),
    }
}
