//! `/stop`: interrupting a turn, and saying so only once it has stopped.

use super::screen;
use crate::{
    agents,
    agents::{Activity, Key, Order},
    bridge::{Bridge, replies, replies::Hands, requests, sessions, sessions::Steadiness},
    config::say,
    model::*,
    terminal::{Screen, process},
};
use anyhow::{Context, Result, bail, ensure};
use std::time::Duration;
use tokio::time::{Instant, sleep};

const STOP_WITHIN: Duration = Duration::from_secs(12);
/// Two quick presses on an agent that has just stopped would open its history, where Enter rewinds.
const PRESS_AGAIN_AFTER: Duration = Duration::from_millis(2500);
/// In vim's insert mode, the first Esc only leaves that mode.
const LEAVE_INSERT_WITHIN: Duration = Duration::from_millis(400);
const LOOK_EVERY: Duration = Duration::from_millis(100);

fn is_inserting(screen: &Screen) -> bool {
    screen.bottom(3).any(|line| line.contains("INSERT") && !line.contains("Press 'i'"))
}

/// Returns what to tell the owner.
pub async fn interrupt(bridge: &Bridge, session: &Session, by: &Actor) -> Result<String> {
    let why = |key| say!(bridge.config(), key, name = session.name);
    let activity = sessions::read_activity(bridge, session).await.activity;
    let is_active = session.state == State::Working || matches!(activity, Some(Activity::Busy | Activity::Blocked));
    ensure!(session.is_live() && is_active, Refusal::TooLate(why("not_working")));
    if session.task {
        deny_open_requests(bridge, session, by, true)?;
        note_interrupted(bridge, session)?;
        if let Some(agent) = session.origin.process {
            process::end(agent).await;
        }
        return Ok(why("interrupted"));
    }
    let can_deny = bridge.look(|work| Ok(work.db.open_requests_of(&session.id)?.iter().any(|one| !one.let_go)))?
        && agents::of(session.agent).capabilities().denial_stops;
    if agents::of(session.agent).capabilities().takes_orders {
        ensure!(replies::can_reply(session), why("cannot_order_stop"));
        ensure!(order_until_idle(bridge, session, by).await?, why("did_not_stop"));
        let was_cut = bridge.session(&session.id)?.cut_short_at > session.cut_short_at;
        return Ok(why(if was_cut { "interrupted" } else { "not_working" }));
    }
    match screen::own_screen(bridge, session).await.map(drop) {
        Ok(()) => {}
        Err(_) if can_deny => deny_open_requests(bridge, session, by, true)?,
        Err(_) if session.origin.pane.is_none() => bail!(why("cannot_interrupt")),
        Err(error) => return Err(error),
    }
    ensure!(press_until_idle(bridge, &session.id, by).await?, why("did_not_stop"));
    Ok(why(if note_interrupted(bridge, session)? { "interrupted" } else { "not_working" }))
}

/// False if the agent has not reported the end of that turn when the time is up.
async fn order_until_idle(bridge: &Bridge, session: &Session, by: &Actor) -> Result<bool> {
    let (deadline, mut is_told) = (Instant::now() + STOP_WITHIN, false);
    while Instant::now() < deadline {
        let current = bridge.session(&session.id)?;
        if current.state != State::Working || current.cut_short_at > session.cut_short_at {
            return Ok(true);
        }
        // A denial that a hook waits for carries the order with it.
        let can_deny = bridge.store.read(|db| db.open_dialogs_of(&session.id))?.iter().any(|one| !one.let_go);
        if !is_told && (can_deny || replies::give_order(bridge, session, Order::Stop)) {
            deny_open_requests(bridge, session, by, true)?;
            is_told = true;
        }
        sleep(LOOK_EVERY).await;
    }
    Ok(false)
}

/// False if it is still not idle when the time is up.
async fn press_until_idle(bridge: &Bridge, id: &str, by: &Actor) -> Result<bool> {
    let (deadline, mut steadiness) = (Instant::now() + STOP_WITHIN, Steadiness::default());
    let (mut next_press, mut has_pressed) = (Instant::now(), false);
    while Instant::now() < deadline {
        let session = bridge.session(id)?;
        let reading = sessions::read_activity(bridge, &session).await;
        let is_steady = steadiness.doubt_left(&session, &reading).is_zero();
        let is_idle = reading.activity == Some(Activity::Idle);
        if !session.is_live() || (is_idle && (is_steady || (has_pressed && reading.since.is_some()))) {
            return Ok(true);
        }
        // A screen alone can look idle while text streams in, and one press does an idle agent no harm.
        let is_wanted =
            if is_idle { !has_pressed && reading.since.is_none() } else { reading.activity.is_some() || !has_pressed };
        if is_wanted && Instant::now() >= next_press {
            let keyboard = bridge.keyboards.take(&session).await;
            if let Some(screen) = press_interrupt(bridge, &keyboard, &session).await? {
                deny_open_requests(bridge, &session, by, !is_idle)?;
                has_pressed = !is_inserting(&screen);
                next_press = Instant::now() + if has_pressed { PRESS_AGAIN_AFTER } else { LEAVE_INSERT_WITHIN };
                if another_dialog_follows(bridge, &session, &screen, next_press).await {
                    next_press = Instant::now();
                }
            }
        }
        sleep(LOOK_EVERY).await;
    }
    Ok(false)
}

/// The screen that the key went into, if it went.
async fn press_interrupt(bridge: &Bridge, keyboard: &Hands<'_>, session: &Session) -> Result<Option<Screen>> {
    let agent = agents::of(session.agent);
    let Ok((pane, screen)) = screen::own_screen(bridge, session).await else { return Ok(None) };
    ensure!(!screen.synchronized, say!(bridge.config(), "synchronized"));
    // Dialogs and vim's insert mode take Esc, whatever interrupts a turn.
    let key = match agent.input_rows(&screen).is_none() || is_inserting(&screen) {
        true => Some("Escape".into()),
        false => agent.key(Key::Interrupt, session.origin.home.as_deref()),
    };
    let key = key.with_context(|| say!(bridge.config(), "no_interrupt_key", name = session.name))?;
    Ok(keyboard.press(pane, &screen, &key).await?.then_some(screen))
}

/// Where Esc refuses only one of several calls, each needs its own. Gemini CLI's Ctrl+C would refuse them all, but it
/// also erases a draft, and quits if it comes twice.
async fn another_dialog_follows(bridge: &Bridge, session: &Session, refused: &Screen, until: Instant) -> bool {
    let agent = agents::of(session.agent);
    let Some(refused) = agent.dialog(refused).filter(|_| !agent.capabilities().escape_ends_turn) else { return false };
    while Instant::now() < until
        && let Ok((_, screen)) = screen::own_screen(bridge, session).await
        && agent.activity(&screen) != Some(Activity::Idle)
    {
        if agent.dialog(&screen).is_some_and(|next| next != refused) {
            return true;
        }
        sleep(LOOK_EVERY).await;
    }
    false
}

fn deny_open_requests(bridge: &Bridge, session: &Session, by: &Actor, was_at_work: bool) -> Result<()> {
    bridge.work(|work| {
        for request in work.db.open_requests_of(&session.id)? {
            requests::settle(work, request, Decision::Deny { reason: None, stop: true }, by.clone())?;
        }
        // A turn that another hook was continuing has no answer to announce.
        let mut session = work.session_called(&session.id)?;
        session.pending_stop.take_if(|stop| was_at_work || stop.is_outrun);
        work.db.save_session(&session)
    })
}

/// False if the turn finished by itself just then, and its answer is on the way.
fn note_interrupted(bridge: &Bridge, session: &Session) -> Result<bool> {
    bridge.work(|work| {
        let mut session = work.session_called(&session.id)?;
        if session.pending_stop.as_ref().is_some_and(|stop| !stop.may_go_on) {
            return Ok(false);
        }
        sessions::interrupted(work, &mut session, now())?;
        work.db.save_session(&session).map(|()| true)
    })
}
