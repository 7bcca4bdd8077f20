//! The service's end of the socket.

use super::protocol::{Answer, HEARTBEAT, Hello, LINE_LIMIT, PAYLOAD_LIMIT, line};
use crate::{
    agents,
    bridge::{Bridge, Heard, is_storage_fault, survive},
    config::Paths,
    model::{Act, Actor, Decision, Envelope, ToolCall, What},
    terminal::process,
};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use std::{os::unix::fs::PermissionsExt, sync::Arc, time::Duration};
use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    net::{UnixListener, UnixStream},
    task::spawn_blocking,
    time::timeout,
};

type Stream = BufReader<UnixStream>;

const READ_WITHIN: Duration = Duration::from_secs(20);
/// Decoding more than this would hold up every other session's buttons.
const INLINE_LIMIT: usize = 64 << 10;

/// The caller must hold the home's lock, since this replaces any socket left behind.
pub fn bind(paths: &Paths) -> Result<UnixListener> {
    let path = paths.socket();
    let _ = std::fs::remove_file(&path);
    let listener = super::at_socket(&path, |path| UnixListener::bind(path));
    let listener = listener.with_context(|| format!("cannot listen at {}", path.display()))?;
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o600))?;
    Ok(listener)
}

pub async fn serve(bridge: Arc<Bridge>, listener: UnixListener) {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => drop(tokio::spawn(attend(bridge.clone(), stream))),
            Err(error) => survive(Err(error).context("cannot accept a connection")).await,
        }
    }
}

async fn attend(bridge: Arc<Bridge>, stream: UnixStream) {
    let mut stream = BufReader::new(stream);
    let answer = match converse(&bridge, &mut stream).await {
        Ok(value) => Answer::Done(value),
        Err(error) if is_storage_fault(&error) => Answer::Unavailable(format!("{error:#}")),
        Err(error) => Answer::Refused(format!("{error:#}")),
    };
    let _ = send(&mut stream, &answer).await;
}

async fn send(stream: &mut Stream, answer: &Answer) -> std::io::Result<()> {
    stream.write_all(&line(answer)?).await
}

async fn converse(bridge: &Arc<Bridge>, stream: &mut Stream) -> Result<Value> {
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
            hook(bridge, stream, envelope, payload.into()).await
        }
        Hello::Ask { id, text, waiter } => {
            bridge.work(|work| work.open_confirmation(&id, &text, waiter))?;
            Ok(json!(wait(bridge, stream, &id, false).await?))
        }
        Hello::Listen { agent } => {
            let is_own = peer.pid().is_some_and(|pid| process::lineage(pid).any(|ancestor| ancestor.process == agent));
            ensure!(is_own, "only an agent's own hook may wait for its replies");
            Ok(json!(hold(stream, bridge.listen(agent), false).await))
        }
        Hello::Call(call) => {
            if call.is_owners() {
                bridge.refuse_agents(peer.pid())?;
            }
            call.run(bridge, &Actor::new("cli", std::env::var("USER").unwrap_or_else(|_| "you".into()))).await
        }
    }
}

async fn hook(bridge: &Bridge, stream: &mut Stream, envelope: Envelope, payload: Arc<[u8]>) -> Result<Value> {
    let agent = agents::of(envelope.agent);
    let shared = payload.clone();
    let decode = move || agent.decode(&shared);
    let mut signal = if payload.len() <= INLINE_LIMIT { decode() } else { spawn_blocking(decode).await? }?;
    if let What::Asking { call: call @ ToolCall { act: Act::Write(_), .. }, diff, .. } = &mut signal.what {
        let (call, cwd) = (call.clone(), signal.cwd.clone());
        *diff = spawn_blocking(move || agent.diff(&call, &cwd)).await?;
    }
    Ok(json!(match bridge.hear(&envelope, signal).await? {
        Heard::Done => None,
        Heard::Refuse(reason) => Some(agent.refusal(&reason)),
        Heard::Wait { hides_dialog } => {
            wait(bridge, stream, &envelope.id, hides_dialog)
                .await?
                .and_then(|decision| agent.answer(&payload, &decision))
        }
    }))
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
    match hold(stream, bridge.outcome(id), urgent).await {
        Some(decision) => decision,
        None => bridge.waiter_left(id).await.map(|()| None),
    }
}
