//! When an alert goes out, and how loudly. Holding one may delay it, never lose it.

use super::post;
use crate::{
    bridge::{Bridge, Work, replies, requests, survive},
    config::{OnTimeout, say},
    model::*,
    store::{Timer, Topic},
    terminal::{process, tmux},
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};

/// Someone who pressed a key this recently is still typing.
const DESK_PAUSE: Duration = Duration::from_secs(3);
const MUTED_UNTIL: &str = "muted_until";
/// A held alert is looked at this often, since detaching or switching windows also means away.
const LOOK_EVERY: Duration = Duration::from_secs(3);
/// A sleep does not count the time that a laptop is suspended, so none is longer than this.
const LONGEST_SLEEP: Duration = Duration::from_secs(10);

fn last_key_outside_tmux(session: &Session) -> Option<Time> {
    let agent = session.origin.process.filter(|_| !session.origin.headless)?;
    if session.origin.shared {
        process::last_input_of_clients(agent, &session.project)
    } else {
        process::last_input(agent)
    }
}

pub fn is_still_typing(last_key: Time) -> bool {
    since(last_key) < DESK_PAUSE
}

/// An alert that has not gone out, because its owner is at the desk.
#[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
pub struct Held {
    pub session_id: String,
    pub session: String,
    pub title: String,
    pub why: String,
}

/// When a person last pressed a key at this session's desk. None when nobody is there.
pub async fn last_key(bridge: &Bridge, session: &Session) -> Result<Option<Time>> {
    let Some(pane) = session.desk() else { return Ok(last_key_outside_tmux(session)) };
    let last = tmux::last_key(pane).await?;
    let read_at = last.read_at.filter(|at| !bridge.keyboards.has_typed_since(session, *at));
    // Linux notes only the first key of every 8 seconds, so the last may have come at their end.
    let latest = read_at.and_then(|at| Time::from_timestamp((at.timestamp() | 7) + 1, 0));
    Ok(last.in_client.max(latest))
}

/// Whether hailer's keys could get between a person's. In doubt, they could.
pub async fn is_desk_typing(bridge: &Bridge, session: &Session) -> bool {
    last_key(bridge, session).await.map_or(true, |last| last.is_some_and(is_still_typing))
}

/// How much longer the person counts as being at this session's desk. In doubt, they are away.
async fn at_desk(bridge: &Bridge, session: &Session) -> Option<Duration> {
    let idle = since(last_key(bridge, session).await.ok()??);
    bridge.config().presence.away_after.0.checked_sub(idle).filter(|left| !left.is_zero())
}

pub async fn run_timers(bridge: Arc<Bridge>) {
    let mut watch = bridge.store.watch(Topic::Timers);
    let mut last_look = (now(), std::time::Instant::now());
    loop {
        // A clock that was set back would hold the earlier alerts for as long.
        let (wall, steady) = std::mem::replace(&mut last_look, (now(), std::time::Instant::now()));
        if let Ok(lost) = (wall + steady.elapsed() - now()).to_std()
            && lost > LONGEST_SLEEP
        {
            survive(bridge.store.write(|db| db.bring_timers_forward(lost))).await;
        }
        match bridge.store.read(|db| db.next_timer()) {
            Ok(None) => {
                watch.changed().await;
                last_look = (now(), std::time::Instant::now());
            }
            Ok(Some((id, due, timer))) => match (due - now()).to_std() {
                Ok(wait) => watch.changed_within(wait.min(LONGEST_SLEEP)).await,
                Err(_) => survive(fire(&bridge, id, timer).await).await,
            },
            Err(error) => survive(Err(error)).await,
        }
    }
}

async fn fire(bridge: &Bridge, id: i64, timer: Timer) -> Result<()> {
    let screen = match &timer {
        Timer::StillQueued(reply) => replies::screen_in_the_way(bridge, reply).await?,
        _ => None,
    };
    let session = bridge.store.read(|db| {
        let session = match &timer {
            Timer::Release(card) => db.card(*card)?.filter(|card| !card.obsolete).and_then(|card| card.session),
            Timer::Remind(request) => {
                db.request(request)?.filter(|one| one.settled.is_none()).and_then(|one| one.session)
            }
            Timer::Expire(_) | Timer::Progress(_) | Timer::StillQueued(_) => None,
        };
        session.map_or(Ok(None), |id| db.session(&id))
    })?;
    let hold = if let Some(session) = &session { at_desk(bridge, session).await } else { None };
    bridge.work(|work| {
        work.db.clear_timer(id, &timer)?;
        match (&timer, hold) {
            // The session has gone on before their eyes.
            (Timer::Release(card), Some(_)) if work.db.card(*card)?.is_some_and(|card| card.closed) => Ok(()),
            (_, Some(left)) => work.db.set_timer(now() + left.min(LOOK_EVERY), &timer),
            (Timer::StillQueued(reply), None) => replies::remind_of_reply(work, reply, screen.as_ref()),
            (Timer::Progress(session), None) => replies::show_progress(work, session),
            (Timer::Release(card), None) => release_held(work, *card),
            (Timer::Remind(request), None) => requests::if_open(work, request, |request| remind(work, &request)),
            (Timer::Expire(request), None) => requests::if_open(work, request, |request| expire(work, request)),
        }
    })
}

/// Posts a card that calls the owner to a session, unless they are already there.
pub fn alert(work: &Work, session: Option<&Session>, card: Card) -> Result<CardId> {
    let id = post::store_card(work, card)?;
    match session.is_some_and(|session| session.desk().is_some() || session.origin.shared)
        && work.config.presence.away_after.if_set().is_some()
    {
        true => work.db.set_timer(now(), &Timer::Release(id))?,
        false => release_held(work, id)?,
    }
    Ok(id)
}

pub fn held(work: &Work) -> Result<Vec<Held>> {
    let span = text::duration(work.config.presence.away_after.0);
    let mut held = Vec::new();
    for card in work.db.held_cards()?.into_iter().filter(|card| !card.obsolete && card.follows.is_none()) {
        let Some(session) = card.session.map_or(Ok(None), |id| work.db.session(&id))? else { continue };
        let why = say!(work.config, "alert_held", span = span);
        held.push(Held { session_id: session.id, session: session.name, title: card.title, why });
    }
    Ok(held)
}

pub fn release_held(work: &Work, id: CardId) -> Result<()> {
    let Some(card) = work.db.card(id)?.filter(|card| !card.obsolete) else { return Ok(()) };
    if card.follows.map_or(Ok(None), |leader| work.db.card(leader))?.is_some_and(|leader| leader.obsolete) {
        return Ok(());
    }
    if let Some((request, delay)) = card.request.clone().zip(work.config.presence.remind_after.if_set()) {
        work.db.set_timer(now() + delay, &Timer::Remind(request))?;
    }
    post::release(work, id, card)
}

fn remind(work: &Work, request: &Request) -> Result<()> {
    let Some(original) = work.db.card(request.card)? else { return Ok(()) };
    let text = say!(work.config, "reminder", waited = text::duration(since(request.opened_at)), title = original.title);
    // It carries the request, so that replying to it answers.
    let Card { kind, session, request, .. } = original;
    post::post(work, Card { kind, session, request, ..Card::notice(text) }).map(drop)
}

fn expire(work: &Work, request: Request) -> Result<()> {
    match work.config.presence.on_timeout {
        _ if request.ask == Ask::Dialog => Ok(()),
        OnTimeout::Deny
            if request.let_go && requests::can_press(work, &request)? && request.draft.pressing.is_none() =>
        {
            requests::start_pressing(work, request, Decision::deny(None), Actor::new("hailer", "timeout")).map(drop)
        }
        OnTimeout::Deny if !request.let_go && request.session.is_some() => {
            let denial = Decision::deny(Some("Nobody answered in time, so this was denied.".into()));
            requests::settle(work, request, denial, Actor::new("hailer", "timeout")).map(drop)
        }
        _ => requests::let_go(work, request),
    }
}

/// Cards still arrive, but without a sound. None ends the mute.
pub fn mute(work: &Work, span: Option<Duration>) -> Result<String> {
    let Some(span) = span else { return work.db.clear_setting(MUTED_UNTIL).map(|()| say!(work.config, "unmuted")) };
    work.db.set_setting(MUTED_UNTIL, &(now() + span))?;
    Ok(say!(work.config, "muted", span = text::duration(span)))
}

pub fn muted_until(work: &Work) -> Result<Option<Time>> {
    Ok(work.db.setting::<Time>(MUTED_UNTIL)?.filter(|until| now() < *until))
}

pub(super) fn is_quiet(work: &Work) -> Result<bool> {
    let by_clock = work.config.presence.quiet_hours.is_some_and(|hours| hours.contain(chrono::Local::now().time()));
    Ok(by_clock || muted_until(work)?.is_some())
}
