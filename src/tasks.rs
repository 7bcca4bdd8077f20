//! Background tasks: sessions whose every turn is one headless run of Claude Code.

use crate::{
    agents::{headless, headless::Outcome},
    bridge::{Bridge, Work, alerts, replies, requests, sessions, sessions::Start, survive},
    config::say,
    model::*,
    store::Topic,
    terminal::process,
};
use anyhow::{Context, Result, ensure};
use std::{process::Stdio, sync::Arc};
use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    process::Child,
};

/// Stores the session with its first prompt. The worker starts it when there is room.
pub async fn start(bridge: &Bridge, start: Start, prompt: Message) -> Result<Session> {
    ensure!(!prompt.text.trim().is_empty(), say!(bridge.config(), "command_task"));
    let session = plan(bridge, start).await?;
    bridge.work(|work| replies::send(work, &session, prompt).and_then(|_| work.session_called(&session.id)))
}

/// The session for a task. Its first reply stores it.
pub async fn plan(bridge: &Bridge, start: Start) -> Result<Session> {
    ensure!(start.agent.is_none_or(|agent| agent == AgentKind::Claude), say!(bridge.config(), "task_agent"));
    let planned = sessions::plan_session(bridge, &Start { agent: Some(AgentKind::Claude), ..start }).await?;
    Ok(Session { task: true, origin: Origin { headless: true, ..planned.origin.clone() }, ..planned })
}

pub async fn run(bridge: Arc<Bridge>) {
    survive(report_cut_off(&bridge).await).await;
    bridge.one_task_each(Topic::Replies, |db| db.sessions_with_open_replies(true), next_turn).await;
}

fn running(work: &Work) -> Result<Vec<Session>> {
    Ok(work
        .db
        .live_sessions()?
        .into_iter()
        .filter(|session| session.task && session.origin.process.is_some())
        .collect())
}

/// Nobody reads the output of a run that outlived the service, so it is ended, and its owner is offered a resume.
async fn report_cut_off(bridge: &Bridge) -> Result<()> {
    for session in bridge.look(running)? {
        if let Some(agent) = session.origin.process {
            process::end(agent).await;
        }
        bridge.work(|work| {
            let ending = Ending::failure(say!(work.config, "task_cut_off"));
            let Some(card) = finish(work, &session.id, ending)?.wait_card else { return Ok(()) };
            let resume = Action::new(say!(work.config, "button_go_on"), Effect::Say(say!(work.config, "task_go_on")));
            alerts::amend(work, card, |card| card.actions = vec![vec![resume]])
        })?;
    }
    Ok(())
}

async fn next_turn(bridge: Arc<Bridge>, id: String) -> Result<()> {
    let news = bridge.store.watch_any([Topic::Events, Topic::Replies, Topic::Requests]);
    let (session, reply, is_full) = bridge.look(|work| {
        let session = work.session_called(&id)?;
        let others = running(work)?.into_iter().filter(|other| other.id != id).count();
        Ok((session.clone(), replies::next_reply(work, &session)?, others >= work.config.launch.max_tasks))
    })?;
    match reply {
        // Only a crash leaves one in this state.
        Some(mut reply) if reply.state == ReplyState::Sending => {
            bridge.work(|work| replies::report(work, &mut reply, ReplyState::Unconfirmed, "reply_cut_off"))
        }
        Some(reply) if !is_full => turn(&bridge, session, reply).await,
        Some(mut reply) if reply.note != say!(bridge.config(), "queued_slot", name = session.name) => {
            bridge.work(|work| replies::report(work, &mut reply, ReplyState::Queued, "queued_slot"))
        }
        _ => {
            news.await;
            Ok(())
        }
    }
}

async fn turn(bridge: &Bridge, mut session: Session, reply: Reply) -> Result<()> {
    // Nothing here awaits before the process is stored, so no other task can take the same room.
    let started = sessions::job(bridge, &session, headless::arguments(&session.conversation)).and_then(|job| {
        let mut command = tokio::process::Command::from(job.command());
        command.env_remove("TMUX").env_remove("TMUX_PANE").kill_on_drop(true);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().context("cannot run claude")
    });
    session.origin.process = started.as_ref().ok().and_then(|child| process::identify(child.id()?.cast_signed()));
    session.starting = true;
    bridge.work(|work| {
        work.db.save_reply(&Reply { state: ReplyState::Sending, ..reply.clone() })?;
        sessions::working(work, &mut session, now(), None)?;
        work.db.save_session(&session)
    })?;
    let ending = match async { converse(started?, &reply.message.text).await }.await {
        Ok(Outcome { text, failed, total_cost }) => {
            let cost = total_cost.map(|total| if total >= session.cost { total - session.cost } else { total });
            Ending { failed, cost, ..alerts::answer_of(bridge, text).await }
        }
        Err(error) => Ending::failure(format!("{error:#}")),
    };
    // The result exists only here, so it is held until the database takes it.
    while let Err(error) = bridge.work(|work| finish(work, &session.id, ending.clone())) {
        survive(Err(error)).await;
    }
    Ok(())
}

async fn converse(mut child: Child, prompt: &str) -> Result<Outcome> {
    let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
    let ((mut stdin, stdout), mut stderr) = pipes.context("cannot reach claude")?;
    let (mut outcome, mut errors) = (None, Vec::new());
    let feed = async move { stdin.write_all(headless::prompt_line(prompt).as_bytes()).await };
    let read = async {
        let mut lines = BufReader::new(stdout).split(b'\n');
        while let Ok(Some(line)) = lines.next_segment().await {
            outcome = headless::outcome(&line).or(outcome.take());
        }
    };
    let complain = async {
        let _ = (&mut stderr).take(4096).read_to_end(&mut errors).await;
        tokio::io::copy(&mut stderr, &mut tokio::io::sink()).await
    };
    let _ = tokio::join!(feed, read, complain);
    let status = child.wait().await?;
    outcome.with_context(|| {
        format!("claude ended without a result ({status}). {}", String::from_utf8_lossy(&errors).trim())
    })
}

fn finish(work: &Work, id: &str, ending: Ending) -> Result<Session> {
    let mut session = work.session_called(id)?;
    (session.origin.process, session.starting) = (None, false);
    session.cost += ending.cost.unwrap_or(0.0);
    for request in work.db.open_requests_of(id)? {
        requests::settle(work, request, Decision::Gone, Actor::hailer())?;
    }
    for mut reply in work.db.open_replies_of(id)?.into_iter().filter(|reply| reply.state == ReplyState::Sending) {
        let (state, key) = if ending.failed {
            (ReplyState::Unconfirmed, "reply_unconfirmed")
        } else {
            (ReplyState::Delivered, "reply_delivered")
        };
        replies::report(work, &mut reply, state, key)?;
    }
    // Otherwise its owner stopped or ended it, and knows.
    if session.state == State::Working {
        sessions::stopped(work, &mut session, now(), ending)?;
    }
    // Wakes the tasks that wait for room.
    work.db.touch(Topic::Replies);
    work.db.save_session(&session).map(|()| session)
}
