//! Typing one reply into a pane. Before every key, it proves again where that key will land.

use super::{Try, keyboards::Hands};
use crate::{
    agents,
    agents::{Activity, Key, View},
    bridge::{Bridge, alerts, alerts::is_still_typing, desk::is_in_front},
    model::{Ask, Manner, Pane, Reply, Session, State, since},
    terminal::{Screen, process, tmux},
};
use anyhow::Result;
use std::time::Duration;
use tokio::time::{Instant, sleep};

const WARM_WITHIN: Duration = Duration::from_secs(2);
const LONGEST_START: Duration = Duration::from_secs(60);
const REDRAW_WITHIN: Duration = Duration::from_secs(4);

#[derive(Clone, Copy)]
pub(super) enum Stroke<'a> {
    /// The first paste, which only an empty box may take.
    Begin(&'a str),
    Paste(&'a str),
    /// With this key.
    Submit(&'a str),
}

pub(super) enum Put {
    Into(Screen),
    Nothing,
    /// tmux stopped answering.
    Unknown,
}

pub(super) fn pastes(session: &Session, reply: &Reply) -> Vec<String> {
    let (agent, text) = (agents::of(session.agent), &reply.message.text);
    let words = match reply.manner {
        _ if text.is_empty() => Vec::new(),
        // The space closes the menu of completions, where Enter could pick another command.
        Manner::Command => vec![format!("{text} ")],
        _ => agent.pastes(text),
    };
    reply.message.images.iter().map(|image| agent.image_paste(image)).chain(words).collect()
}

fn no_tmux(session: &Session) -> Try {
    if session.origin.process.is_some_and(process::is_alive) {
        Try::Later("queued_no_tmux")
    } else {
        Try::Never("reply_ended")
    }
}

pub(super) async fn type_reply(bridge: &Bridge, session: &Session, pane: &Pane, reply: &Reply) -> Result<Try> {
    let agent = agents::of(session.agent);
    let key = |key| agent.key(key, session.origin.home.as_deref());
    let Some(submit) = key(Key::Submit) else { return Ok(Try::Never("reply_no_submit")) };
    match alerts::last_key(bridge, session).await {
        Err(_) => return Ok(no_tmux(session)),
        Ok(last) if last.is_some_and(is_still_typing) => return Ok(Try::Later("queued_desk")),
        Ok(_) => {}
    }
    // An agent draws its input box before it has loaded the conversation that it resumes.
    if session.warming_up {
        let look = async || tmux::screen(pane).await.ok().map(|screen| screen.lines);
        let before = look().await;
        sleep(WARM_WITHIN).await;
        // On a busy machine, a screen can also stand still because nothing has been loaded yet.
        let is_silent = session.starting && agent.capabilities().reports_start;
        if (is_silent || look().await != before) && since(session.since) < LONGEST_START {
            return Ok(Try::Later("queued_starting"));
        }
    }
    let _step = bridge.under_way().await;
    let hands = bridge.keyboards.take(session).await;
    let (screen, draft) = match input_box(bridge, session, pane).await? {
        Ok(found) => found,
        Err(obstacle) => return Ok(obstacle),
    };
    if !agent.takes_prompts(&screen) {
        return Ok(Try::Later("queued_busy"));
    }
    if draft {
        let Some(key) = key(Key::Stash).filter(|_| agent.can_stash(&screen)) else {
            return Ok(Try::Later("queued_draft"));
        };
        let is_pressed = hands.press(pane, &screen, &key).await.unwrap_or(false);
        if !is_pressed || !box_becomes(bridge, session, pane, |_, draft| !draft).await? {
            return Ok(Try::Later("queued_draft"));
        }
    }
    if !super::begin_sending(bridge, session, reply)? {
        return Ok(Try::Later("queued_behind"));
    }
    for (index, paste) in pastes(session, reply).iter().enumerate() {
        let stroke = if index == 0 { Stroke::Begin(paste) } else { Stroke::Paste(paste) };
        let before = match put(bridge, &hands, session, pane, stroke).await? {
            Put::Into(screen) => screen,
            Put::Nothing if index == 0 => {
                return super::back_to_queue(bridge, reply).map(|()| Try::Later("queued_busy"));
            }
            _ => return Ok(Try::Doubt("reply_interrupted")),
        };
        let has_landed =
            |after: &Screen, draft| draft && (after.cursor != before.cursor || after.lines != before.lines);
        // Pastes that arrive together are joined into one. A repetitive text can scroll without looking any
        // different, so the wait is allowed to run out.
        box_becomes(bridge, session, pane, has_landed).await?;
    }
    sleep(agent.enter_delay()).await;
    if !matches!(put(bridge, &hands, session, pane, Stroke::Submit(&submit)).await?, Put::Into(_)) {
        return Ok(Try::Doubt("reply_interrupted"));
    }
    let is_held =
        agent.capabilities().confirms_late && session.state == State::Working && reply.manner != Manner::Command;
    Ok(if is_held && box_becomes(bridge, session, pane, |_, draft| !draft).await? {
        Try::Taken("reply_in_queue")
    } else {
        Try::Sent
    })
}

/// Types one of the agent's own commands into its empty box. False if that was not there to take it.
pub async fn type_command(bridge: &Bridge, hands: &Hands<'_>, session: &Session, command: &str) -> Result<bool> {
    let submit = agents::of(session.agent).key(Key::Submit, session.origin.home.as_deref());
    let Some((pane, submit)) = session.desk().zip(submit) else { return Ok(false) };
    for stroke in [Stroke::Begin(&format!("{command} ")), Stroke::Submit(&submit)] {
        if !matches!(put(bridge, hands, session, pane, stroke).await?, Put::Into(_)) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Sends it once, and only into the input box.
pub(super) async fn put(
    bridge: &Bridge,
    hands: &Hands<'_>,
    session: &Session,
    pane: &Pane,
    stroke: Stroke<'_>,
) -> Result<Put> {
    let deadline = Instant::now() + REDRAW_WITHIN;
    while Instant::now() < deadline {
        let (sent, screen) = match (input_box(bridge, session, pane).await?, stroke) {
            // Someone has started to type.
            (Ok((_, true)), Stroke::Begin(_)) => break,
            (Ok((screen, _)), Stroke::Begin(text) | Stroke::Paste(text)) => {
                (hands.paste(pane, &screen, text).await, screen)
            }
            (Ok((screen, true)), Stroke::Submit(key)) => (hands.press(pane, &screen, key).await, screen),
            (Err(Try::Never(_)), _) => break,
            _ => (Ok(false), Screen::default()),
        };
        match sent {
            Ok(true) => return Ok(Put::Into(screen)),
            Ok(false) => sleep(Duration::from_millis(15)).await,
            Err(_) => return Ok(Put::Unknown),
        }
    }
    Ok(Put::Nothing)
}

/// The screen and whether the box holds text, if this session's own process is at its input box.
pub(super) async fn input_box(bridge: &Bridge, session: &Session, pane: &Pane) -> Result<Result<(Screen, bool), Try>> {
    let agent = agents::of(session.agent);
    if !session.origin.process.is_some_and(process::is_alive) {
        return Ok(Err(Try::Never("reply_ended")));
    }
    // A hidden dialog counts too: it appears the moment its hook lets go.
    if let Some(request) = bridge.store.read(|db| db.open_requests_of(&session.id))?.first() {
        return Ok(Err(Try::Later(if request.ask == Ask::Dialog { "queued_screen" } else { "queued_dialog" })));
    }
    // With no hook to hold, only an agent at rest is sure to open no dialog.
    let is_idle = || agent.status(&session.origin).is_some_and(|status| status.activity == Activity::Idle);
    if bridge.keyboards.may_open_dialog(session) || (session.unhooked && !is_idle()) {
        return Ok(Err(Try::Later("queued_busy")));
    }
    let Ok(screen) = tmux::screen(pane).await else { return Ok(Err(no_tmux(session))) };
    Ok(match agent.view(&screen) {
        _ if !is_in_front(session, &screen) => Err(Try::Later("queued_background")),
        _ if screen.synchronized => Err(Try::Later("queued_synchronized")),
        View::Input { draft } => Ok((screen, draft)),
        _ => Err(Try::Later(if session.starting { "queued_starting" } else { "queued_screen" })),
    })
}

async fn box_becomes(
    bridge: &Bridge,
    session: &Session,
    pane: &Pane,
    wanted: impl Fn(&Screen, bool) -> bool,
) -> Result<bool> {
    let deadline = Instant::now() + REDRAW_WITHIN;
    loop {
        match input_box(bridge, session, pane).await? {
            Ok((screen, draft)) if wanted(&screen, draft) => return Ok(true),
            Err(Try::Never(_)) => return Ok(false),
            _ if Instant::now() > deadline => return Ok(false),
            _ => sleep(Duration::from_millis(15)).await,
        }
    }
}
