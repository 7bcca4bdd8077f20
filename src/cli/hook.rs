//! `hailer hook`: no runtime, no database and no config. Whatever goes wrong, it exits 0 with no decision.

use crate::{
    agents,
    config::{Paths, encoding},
    ipc::{
        client::{self, Failure},
        protocol::{Hello, PAYLOAD_LIMIT},
        spool,
    },
    model::{AgentKind, Envelope, now, random_id},
    terminal::process,
};
use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;
use std::{
    io::{IsTerminal, Read, Write},
    process::ExitCode,
    time::{Duration, Instant},
};

/// Bounded, or a service that is gone for good would leave one waiting hook behind for every turn.
const OUTWAIT_SERVICE: Duration = Duration::from_secs(1800);

pub fn run(arguments: &[String]) -> ExitCode {
    if arguments.iter().any(|argument| argument == "--rewake") {
        let Ok(Some(reply)) = std::panic::catch_unwind(await_reply) else { return ExitCode::SUCCESS };
        let _ = writeln!(std::io::stderr(), "The user replied from their phone:\n\n{reply}");
        // This code wakes Claude Code.
        return ExitCode::from(2);
    }
    if let Ok(Err(error)) = std::panic::catch_unwind(|| forward(arguments)) {
        let _ = writeln!(std::io::stderr(), "hailer: {error:#}");
    }
    ExitCode::SUCCESS
}

fn forward(arguments: &[String]) -> Result<()> {
    let kind = arguments.first().and_then(|name| AgentKind::from_str(name, true).ok());
    let kind = kind.context("name the agent, as in `hailer hook claude`")?;
    let bytes = read_stdin()?;
    let payload = checked(&bytes)?;
    let paths = Paths::find()?;
    let origin = agents::of(kind).origin();
    let envelope =
        Envelope { id: random_id(10), at: now(), agent: kind, origin, hook: process::identify(process::own_pid()) };
    let hello = Hello::Hook { envelope: envelope.clone(), length: payload.len() };
    match client::submit(&paths, &hello, payload.as_bytes(), || envelope.origin.process.is_none_or(process::is_alive)) {
        Ok(output) => output.as_str().map_or(Ok(()), |decision| Ok(writeln!(std::io::stdout(), "{decision}")?)),
        Err(Failure::Unreachable(_)) => {
            spool::keep(&paths, &envelope, payload.as_bytes()).context("the service is away")
        }
        Err(Failure::Refused(why)) => Err(anyhow!(why)),
        Err(Failure::GaveUp) => bail!("lost the service, so there is no decision"),
    }
}

/// For a Claude Code outside tmux, which cannot be typed into.
fn await_reply() -> Option<String> {
    read_stdin().ok()?;
    let (origin, paths) = (agents::of(AgentKind::Claude).origin(), Paths::find().ok()?);
    let agent = origin.process.filter(|_| origin.pane.is_none() && !origin.headless)?;
    let mut heard_at = Instant::now();
    while process::is_alive(agent) && heard_at.elapsed() < OUTWAIT_SERVICE {
        match client::submit(&paths, &Hello::Listen { agent }, &[], || process::is_alive(agent)) {
            Ok(reply) => return reply.as_str().map(Into::into),
            Err(Failure::Refused(_)) => break,
            Err(Failure::GaveUp) => heard_at = Instant::now(),
            Err(Failure::Unreachable(_)) => std::thread::sleep(Duration::from_secs(1)),
        }
    }
    None
}

fn read_stdin() -> Result<Vec<u8>> {
    ensure!(!std::io::stdin().is_terminal(), "this is for an agent's hooks to run, with the event's JSON on stdin");
    let mut bytes = Vec::with_capacity(8 << 10);
    std::io::stdin().take(PAYLOAD_LIMIT as u64 + 1).read_to_end(&mut bytes).context("cannot read the payload")?;
    ensure!(
        bytes.len() <= PAYLOAD_LIMIT,
        "the payload is over the limit of {} MiB; answer in the terminal",
        PAYLOAD_LIMIT >> 20
    );
    Ok(bytes)
}

fn checked(bytes: &[u8]) -> Result<std::borrow::Cow<'_, str>> {
    let payload = encoding::decode(bytes).context("cannot read the payload")?;
    ensure!(!payload.trim().is_empty(), "the payload is empty: expected the event's JSON on stdin");
    serde_json::from_str::<serde::de::IgnoredAny>(&payload).context("the payload is not JSON")?;
    ensure!(payload.trim_start().starts_with('{'), "the payload is not a JSON object");
    Ok(payload)
}
