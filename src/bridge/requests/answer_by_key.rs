//! Answering a request that no hook waits for: one key, sent once, and only into that request's own dialog.

use super::{buttons, judge, settle, watch_desk};
use crate::{
    agents,
    agents::{Dialog, Key},
    bridge::{Bridge, Work, alerts, desk, replies, replies::Hands, sessions},
    config::say,
    model::*,
    store::Topic,
    terminal::Screen,
};
use anyhow::Result;
use std::time::Duration;
use tokio::time::{Instant, sleep};

/// Agents ignore keys in a dialog's first moments, so it must look the same twice, this far apart.
const STEADY_FOR: Duration = Duration::from_millis(500);
const FIND_WITHIN: Duration = Duration::from_secs(8);
const CLOSE_WITHIN: Duration = Duration::from_secs(6);

enum Sight {
    Mine(Dialog, Box<Screen>),
    /// Another request's dialog comes first.
    Theirs,
    Nothing,
}

pub(super) async fn key_wanted(bridge: &Bridge, id: &str) {
    let mut watch = bridge.store.watch(Topic::Requests);
    while watch_desk::still_open(bridge, id)
        .is_ok_and(|open| open.is_some_and(|(request, _)| request.draft.pressing.is_none()))
    {
        watch.changed().await;
    }
}

/// The line that says how an answer went, once any key for it has been pressed.
pub async fn key_outcome(bridge: &Bridge, id: &str) -> Result<String> {
    let mut watch = bridge.store.watch(Topic::Requests);
    loop {
        match bridge.look(|work| settle::called(work, id))? {
            Request { settled: Some(settled), ask, .. } => {
                return bridge.look(|work| Ok(settle::outcome_line(work, &ask, &settled)));
            }
            Request { draft: Draft { pressing: None, key_trouble, .. }, .. } => {
                anyhow::bail!(key_trouble.unwrap_or_else(|| say!(bridge.config(), "key_no_dialog")))
            }
            _ => watch.changed().await,
        }
    }
}

async fn sight(bridge: &Bridge, session: &Session, request: &Request) -> Result<Sight> {
    let screen = desk::own_screen(bridge, session).await.ok().filter(|(_, screen)| !screen.synchronized);
    let Some((_, screen)) = screen else { return Ok(Sight::Nothing) };
    let Some(dialog) = agents::of(session.agent).dialog(&screen) else { return Ok(Sight::Nothing) };
    let open = bridge.store.read(|db| db.open_dialogs_of(&session.id))?;
    let is_rival = |other: &Request| {
        (&other.call, &other.cwd) != (&request.call, &request.cwd) && dialog.might_ask_about(&other.call)
    };
    Ok(match (dialog.asks_about(&request.call), open.iter().any(is_rival)) {
        (true, false) => Sight::Mine(dialog, Box::new(screen)),
        (false, true) => Sight::Theirs,
        _ => Sight::Nothing,
    })
}

/// Sets aside a draft that keeps a dialog from taking keys. True if there was one.
pub async fn uncover_dialog(bridge: &Bridge, hands: &Hands<'_>, session: &Session) -> Result<bool> {
    let agent = agents::of(session.agent);
    let found = desk::own_screen(bridge, session).await.ok().filter(|(_, screen)| agent.is_behind_draft(screen));
    let Some((pane, screen)) = found else { return Ok(false) };
    let key = agent.key(Key::Stash, session.origin.home.as_deref());
    if let Some(key) = key.filter(|_| agent.can_stash(&screen) && !screen.synchronized) {
        hands.press(pane, &screen, &key).await?;
    }
    Ok(true)
}

/// Carries out the answer that waits to be pressed, if there is one.
pub(super) async fn press_in_dialog(bridge: &Bridge, id: &str) -> Result<()> {
    let (mut deadline, mut earlier) = (Instant::now() + FIND_WITHIN, None);
    while let Some((request, Some(session))) = watch_desk::still_open(bridge, id)? {
        let (Some(answer), Some(pane)) = (&request.draft.pressing, session.desk()) else { break };
        let is_desk_busy = alerts::is_desk_typing(bridge, &session).await;
        let keyboard = bridge.keyboards.take(&session).await;
        if !is_desk_busy && !request.draft.key_sent {
            uncover_dialog(bridge, &keyboard, &session).await?;
        }
        match sight(bridge, &session, &request).await? {
            // Only a restart leaves a request in this state, and nothing says whether the key went.
            Sight::Mine(..) if request.draft.key_sent => return give_up(bridge, id, "key_not_taken"),
            _ if request.draft.key_sent => return key_was_taken(bridge, id),
            Sight::Mine(dialog, screen) if earlier.as_ref() == Some(&dialog) && !is_desk_busy => {
                let _step = bridge.under_way().await;
                let key = if answer.decision.allows() { dialog.allow_key } else { "Escape" };
                if !bridge.work(|work| claim_key(work, id))?
                    || !keyboard.press(pane, &screen, key).await.unwrap_or(false)
                {
                    return give_up(bridge, id, "key_not_taken");
                }
                drop(keyboard);
                return await_closing(bridge, &session, id, &dialog).await;
            }
            Sight::Mine(dialog, _) => (deadline, earlier) = (Instant::now() + FIND_WITHIN, Some(dialog)),
            Sight::Theirs => (deadline, earlier) = (Instant::now() + FIND_WITHIN, None),
            Sight::Nothing if Instant::now() > deadline => return give_up(bridge, id, "key_no_dialog"),
            Sight::Nothing => earlier = None,
        }
        drop(keyboard);
        watch_desk::look_at_desk(bridge, id).await?;
        sleep(STEADY_FOR).await;
    }
    Ok(())
}

async fn await_closing(bridge: &Bridge, session: &Session, id: &str, dialog: &Dialog) -> Result<()> {
    let deadline = Instant::now() + CLOSE_WITHIN;
    while Instant::now() < deadline {
        let screen = desk::own_screen(bridge, session).await;
        if screen.ok().and_then(|(_, screen)| agents::of(session.agent).dialog(&screen)).as_ref() != Some(dialog) {
            return key_was_taken(bridge, id);
        }
        sleep(Duration::from_millis(50)).await;
    }
    give_up(bridge, id, "key_not_taken")
}

/// The answer that the key carried takes the desk's place.
fn key_was_taken(bridge: &Bridge, id: &str) -> Result<()> {
    watch_desk::settle_if_open(bridge, id, Decision::Desk { ran: false }, Actor::desk())
}

/// Opens the request again, and says why.
fn give_up(bridge: &Bridge, id: &str, why: &str) -> Result<()> {
    bridge.work(|work| {
        settle::if_open(work, id, |mut request| {
            let by = std::mem::take(&mut request.draft).pressing.map(|answer| answer.by).unwrap_or_default();
            request.draft.key_trouble = Some(say!(work.config, why));
            buttons::redraw(work, &request)?;
            // A rule's request has had no card so far.
            alerts::release_held(work, request.card)?;
            let to = Some(Recipient { channel: by.channel, ..Recipient::default() });
            alerts::post(work, Card { to, session: request.session, ..Card::notice(say!(work.config, why)) }).map(drop)
        })
    })
}

/// Whether its dialog can be recognised, and reached.
pub fn can_press(work: &Work, request: &Request) -> Result<bool> {
    Ok(is_pressable(request, settle::session_of(work, request)?.as_ref()))
}

pub fn start_pressing(work: &Work, mut request: Request, decision: Decision, by: Actor) -> Result<String> {
    request.draft.pressing = Some(Settlement { decision, by, at: now() });
    buttons::redraw(work, &request).map(|()| say!(work.config, "pressing"))
}

fn claim_key(work: &Work, id: &str) -> Result<bool> {
    let Some(mut request) = work.db.request(id)?.filter(|request| request.settled.is_none()) else {
        return Ok(false);
    };
    request.draft.key_sent = true;
    work.db.save_request(&request).map(|()| true)
}

/// What a hook's answer would have carried, and a key cannot.
pub(super) fn after_key(work: &Work, request: &Request, Settlement { decision, by, .. }: &Settlement) -> Result<()> {
    judge::remember(work, request, decision, by)?;
    let (Decision::Deny { reason, .. }, Some(mut session)) = (decision, settle::session_of(work, request)?) else {
        return Ok(());
    };
    // The dialogs that were next end with the turn.
    if request.subagent.is_none() && agents::of(session.agent).capabilities().escape_ends_turn {
        dialogs_are_gone(work, &session, Decision::Deny { reason: None, stop: true }, by)?;
        sessions::interrupted(work, &mut session, now())?;
        work.db.save_session(&session)?;
    }
    let message = reason.clone().map(|text| Message { from: by.clone(), text, ..Message::default() });
    // A reason that cannot be queued must not undo a denial that has happened.
    message.map(|message| replies::send(work, &session, message));
    Ok(())
}

/// Settles the main agent's requests that only a dialog was keeping open.
pub fn dialogs_are_gone(work: &Work, session: &Session, decision: Decision, by: &Actor) -> Result<()> {
    for id in work
        .db
        .open_dialogs_of(&session.id)?
        .iter()
        .filter(|one| one.let_go && one.subagent.is_none())
        .map(|one| &one.id)
    {
        settle::if_open(work, id, |request| settle::settle(work, request, decision.clone(), by.clone()).map(drop))?;
    }
    Ok(())
}

pub fn is_pressable(request: &Request, session: Option<&Session>) -> bool {
    matches!(request.ask, Ask::Permission { .. })
        && request.call.act != Act::Other
        && session.is_some_and(|one| one.terminal().is_some() && !agents::of(one.agent).capabilities().takes_orders)
}
