//! `hailer hook`: no runtime and no database, and no config while the service answers. Whatever goes wrong, it exits 0,
//! and the only decision that it gives by itself is a deny rule's.

use crate::{
    agents,
    bridge::requests::denied_by_rule,
    config::{Paths, encoding, last_rules},
    ipc::{
        client,
        client::Failure,
        protocol::{Hello, PAYLOAD_LIMIT},
        spool,
    },
    model::{AgentKind, Denial, Envelope, Process, What, now, random_id},
    terminal::{process, tmux},
};
use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;
use std::{
    io::{IsTerminal, Read, Write},
    path::Path,
    process::ExitCode,
    time::{Duration, Instant},
};

/// Bounded, or a service that is gone for good would leave one waiting hook behind for every turn.
const OUTWAIT_SERVICE: Duration = Duration::from_secs(1800);
const TRY_AGAIN_AFTER: Duration = Duration::from_secs(1);

pub fn run(arguments: &[String]) -> ExitCode {
    if arguments.get(1).is_some_and(|option| option == "--status-line") {
        return super::status_line::run(arguments.get(2));
    }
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
    let has = |option: &str| arguments.iter().any(|argument| argument == option);
    let bytes = read_stdin()?;
    if has("--listen") {
        let agent = agents::of(kind).origin().process.context("--listen is for an agent's plugin to run")?;
        return listen(&Paths::find()?, agent).map_or(Ok(()), |order| Ok(writeln!(std::io::stdout(), "{order}")?));
    }
    let payload = checked(&bytes)?;
    let paths = Paths::find()?;
    let origin = agents::of(kind).origin();
    let hook = process::identify(process::own_pid());
    let mut envelope = Envelope { id: random_id(10), at: now(), agent: kind, origin, hook, denied: None };
    let agent = envelope.origin.process;
    let outcome = loop {
        let hello = Hello::Hook { envelope: envelope.clone(), length: payload.len() };
        let outcome = client::submit(&paths, &hello, payload.as_bytes(), || agent.is_none_or(process::is_alive));
        // A plugin's request holds nobody up, and the plugin ends this hook once the desk has answered.
        let outwaits = has("--wait") && agent.is_some_and(process::is_alive);
        let is_away = matches!(outcome, Err(Failure::Unreachable(_) | Failure::GaveUp));
        if !outwaits || !is_away || deny_alone(&paths, &envelope, payload.as_bytes()).is_some() {
            break outcome;
        }
        std::thread::sleep(TRY_AGAIN_AFTER);
        envelope.at = now();
    };
    match outcome {
        Ok(output) => output.as_str().map_or(Ok(()), |decision| Ok(writeln!(std::io::stdout(), "{decision}")?)),
        Err(Failure::Unreachable(_)) => {
            let denial = deny_alone(&paths, &envelope, payload.as_bytes());
            let denied = denial.filter(|(_, output)| writeln!(std::io::stdout(), "{output}").is_ok());
            let envelope = Envelope { denied: denied.map(|(denial, _)| denial), ..envelope };
            spool::keep(&paths, &envelope, payload.as_bytes()).context("the service is away")
        }
        Err(Failure::Refused(why)) => match deny_alone(&paths, &envelope, payload.as_bytes()) {
            Some((_, output)) => Ok(writeln!(std::io::stdout(), "{output}")?),
            None => Err(anyhow!(why)),
        },
        Err(Failure::GaveUp) => bail!("lost the service, so there is no decision"),
    }
}

/// The deny rules hold without the service too. Returns the denial, and what to print.
fn deny_alone(paths: &Paths, envelope: &Envelope, payload: &[u8]) -> Option<(Denial, String)> {
    let config = last_rules::read(paths)?;
    let signal = agents::of(envelope.agent).decode(payload).ok()?;
    let (What::ToolStarting(call) | What::Asking { call, .. }) = &signal.what else { return None };
    let (project, is_named) = (signal.project(&envelope.origin), envelope.origin.project.is_some());
    let denied_in = |project: &Path| denied_by_rule(&config, call, &signal.cwd, project, is_named);
    // Codex gives the folder that the call runs in, which need not be the session's.
    let transcript = signal.transcript_path.as_deref().filter(|_| !is_named);
    let began_in = || agents::past::first_folder(agents::of(envelope.agent), transcript?).filter(|own| *own != project);
    let denial = denied_in(&project).or_else(|| denied_in(&began_in()?))?;
    let output = agents::denying(envelope.agent, &signal.what, payload, &denial.reason)?;
    Some((denial, output))
}

/// For a Claude Code that has no pane of its own, and so cannot be typed into. Nothing waits for this hook.
fn await_reply() -> Option<String> {
    read_stdin().ok()?;
    let (origin, paths) = (agents::of(AgentKind::Claude).origin(), Paths::find().ok()?);
    let agent = origin.process.filter(|_| !origin.headless || origin.hosted)?;
    if let Some(pane) = &origin.pane
        && super::block_on(tmux::is_terminal_of(pane, agent)).unwrap_or(true)
    {
        return None;
    }
    listen(&paths, agent)
}

/// What the service next has for that agent.
fn listen(paths: &Paths, agent: Process) -> Option<String> {
    let mut heard_at = Instant::now();
    while process::is_alive(agent) && heard_at.elapsed() < OUTWAIT_SERVICE {
        match client::submit(paths, &Hello::Listen { agent }, &[], || process::is_alive(agent)) {
            Ok(reply) => return reply.as_str().map(Into::into),
            Err(Failure::Refused(_)) => break,
            Err(Failure::GaveUp) => heard_at = Instant::now(),
            Err(Failure::Unreachable(_)) => std::thread::sleep(TRY_AGAIN_AFTER),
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
