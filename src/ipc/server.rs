//! The service's end of the socket.

use super::{
    protocol::{Answer, HEARTBEAT, Hello, LINE_LIMIT, PAYLOAD_LIMIT, line},
    spool,
};
use crate::{
    agents,
    bridge::{
        Bridge, hooks,
        hooks::{Heard, SMALL_EVENT},
        is_storage_fault, replies, requests, sessions, survive,
    },
    config::{Paths, paths::identity},
    model::{Actor, Decision, Envelope},
    terminal::process,
    verbs::{Access, Caller},
};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use std::{mem::MaybeUninit, os::unix::fs::PermissionsExt, sync::Arc, time::Duration};
use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    net::{UnixListener, UnixStream},
    task::spawn_blocking,
    time::timeout,
};

type Stream = BufReader<UnixStream>;

const READ_WITHIN: Duration = Duration::from_secs(20);
const CHECK_EVERY: Duration = Duration::from_secs(2);

/// The caller must hold the home's lock, since this replaces any socket left behind.
pub fn bind(paths: &Paths) -> Result<UnixListener> {
    let path = paths.socket();
    let _ = std::fs::remove_file(&path);
    let listener = super::at_socket(&path, |path| UnixListener::bind(path));
    let listener = listener.with_context(|| format!("cannot listen at {}", path.display()))?;
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o600))?;
    Ok(listener)
}

pub async fn serve(bridge: Arc<Bridge>, mut listener: UnixListener) {
    let mut bound = identity(&bridge.paths.socket());
    let mut check = tokio::time::interval(CHECK_EVERY);
    check.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    loop {
        tokio::select! {
            accepted = listener.accept() => match accepted {
                Ok((stream, _)) => drop(tokio::spawn(attend(bridge.clone(), stream))),
                Err(error) => survive(Err(error).context("cannot accept a connection")).await,
            },
            _ = check.tick() => match identity(&bridge.paths.socket()) {
                found if found.is_some() && found == bound => {}
                // Another service has taken the folder over, and this one is about to notice.
                Some(_) if super::at_socket(&bridge.paths.socket(), |path| std::os::unix::net::UnixStream::connect(path)).is_ok() => {}
                _ => match bind(&bridge.paths) {
                    Ok(new) => {
                        tracing::warn!("the socket was removed or replaced, so it was made again");
                        (listener, bound) = (new, identity(&bridge.paths.socket()));
                        bridge.health.fine("socket");
                    }
                    Err(error) => bridge.health.trouble("socket", format!("{error:#}")),
                },
            },
        }
    }
}

async fn attend(bridge: Arc<Bridge>, stream: UnixStream) {
    let mut stream = BufReader::new(stream);
    let answer = match converse(&bridge, &mut stream).await {
        Ok(None) => return,
        Ok(Some(value)) => Answer::Done(value),
        Err(error) if is_storage_fault(&error) => Answer::Unavailable(format!("{error:#}")),
        Err(error) if matches!(error.downcast_ref(), Some(crate::model::Refusal::Unconfirmed(_))) => {
            Answer::Unconfirmed(error.to_string())
        }
        Err(error) => Answer::Refused(format!("{error:#}")),
    };
    let _ = send(&mut stream, &answer).await;
}

async fn send(stream: &mut Stream, answer: &Answer) -> std::io::Result<()> {
    stream.write_all(&line(answer)?).await
}

async fn converse(bridge: &Arc<Bridge>, stream: &mut Stream) -> Result<Option<Value>> {
    let peer = stream.get_ref().peer_cred()?;
    ensure!(peer.uid() == process::own_uid(), "this socket belongs to another user");
    let mut head = Vec::new();
    timeout(READ_WITHIN, (&mut *stream).take(LINE_LIMIT).read_until(b'\n', &mut head)).await??;
    ensure!(head.ends_with(b"\n"), "the call is cut short, or longer than 1 MiB");
    match serde_json::from_slice(&head)
        .context("the service cannot read this call; if hailer was upgraded, restart it")?
    {
        Hello::Hook { envelope, length } => {
            ensure!(length <= PAYLOAD_LIMIT, "the payload is too large");
            let mut payload = vec![0; length];
            timeout(READ_WITHIN, stream.read_exact(&mut payload)).await??;
            hook(bridge, stream, envelope, payload).await
        }
        Hello::Ask { id, text, waiter } => {
            requests::open_confirmation(bridge, &id, &text, waiter, peer.pid())?;
            Ok(Some(json!(wait(bridge, stream, &id, false).await?)))
        }
        Hello::Question(asked) => {
            requests::open_question(bridge, &asked, peer.pid())?;
            Ok(Some(json!(wait(bridge, stream, &asked.id, false).await?)))
        }
        Hello::Listen { agent } => {
            let is_own = peer.pid().is_some_and(|pid| process::lineage(pid).any(|ancestor| ancestor.process == agent));
            ensure!(is_own, "only an agent's own hook may wait for its replies");
            Ok(Some(json!(hold(stream, replies::listen(bridge, agent), false).await)))
        }
        Hello::Readings(readings) => bridge.work(|work| sessions::take_readings(work, readings)).map(|()| None),
        Hello::Call(call) => {
            if call.access()? != Access::Anyone {
                sessions::refuse_agents(bridge, peer.pid())?;
            }
            let actor = Actor::new("cli", std::env::var("USER").unwrap_or_else(|_| "you".into()));
            call.run(bridge, &Caller::on_socket(actor, peer.pid())).await.map(Some)
        }
    }
}

/// None once the hook has had its answer, or has left.
async fn hook(bridge: &Bridge, stream: &mut Stream, envelope: Envelope, payload: Vec<u8>) -> Result<Option<Value>> {
    let (agent, payload) = (agents::of(envelope.agent), Arc::new(payload));
    let signal = with_payload(&payload, move |payload| agent.decode(payload)).await??;
    let studied = hooks::look_into(bridge, &envelope, signal, payload.len()).await?;
    // The denial goes out first, whatever state the database is in. Only one that went out is recorded.
    if let Some((denial, output)) = studied.denial(&payload) {
        if send(stream, &Answer::Done(output.into())).await.is_ok()
            && hooks::hear_denied(bridge, studied, &denial).is_err()
        {
            let (paths, envelope) = (bridge.paths.clone(), Envelope { denied: Some(denial), ..envelope });
            survive(with_payload(&payload, move |payload| spool::keep(&paths, &envelope, payload)).await?).await;
        }
        return Ok(None);
    }
    // A hook that gave up has spooled its event.
    if studied.is_allowed_by_rule() && has_left(stream) {
        return Ok(None);
    }
    let Heard::Wait { hides_dialog } = hooks::hear(bridge, studied).await? else { return Ok(Some(Value::Null)) };
    let Some(decision) = wait(bridge, stream, &envelope.id, hides_dialog).await? else { return Ok(Some(Value::Null)) };
    Ok(Some(json!(with_payload(&payload, move |payload| agent.answer(payload, &decision)).await?)))
}

/// Reading a large payload on this thread would hold up every other session.
async fn with_payload<T: Send + 'static>(
    payload: &Arc<Vec<u8>>,
    read: impl FnOnce(&[u8]) -> T + Send + 'static,
) -> Result<T> {
    let payload = payload.clone();
    Ok(if payload.len() <= SMALL_EVENT { read(&payload) } else { spawn_blocking(move || read(&payload)).await? })
}

fn has_left(stream: &Stream) -> bool {
    matches!(socket2::SockRef::from(stream.get_ref()).peek(&mut [MaybeUninit::uninit()]), Ok(0))
}

/// Holds the connection until `outcome` is there. None if the client leaves first.
async fn hold<T>(stream: &mut Stream, outcome: impl Future<Output = T>, urgent: bool) -> Option<T> {
    let mut outcome = std::pin::pin!(outcome);
    while send(stream, &Answer::Waiting { urgent }).await.is_ok() {
        tokio::select! {
            value = &mut outcome => return Some(value),
            read = timeout(HEARTBEAT, stream.read_u8()) => if read.is_ok() { break },
        }
    }
    None
}

async fn wait(bridge: &Bridge, stream: &mut Stream, id: &str, urgent: bool) -> Result<Option<Decision>> {
    if has_left(stream) {
        return requests::waiter_gave_up(bridge, id).await.map(|()| None);
    }
    match hold(stream, requests::outcome(bridge, id), urgent).await {
        Some(decision) => decision,
        None => requests::waiter_left(bridge, id).await.map(|()| None),
    }
}
