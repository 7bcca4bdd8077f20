//! Finding out what became of a reply that no prompt event has confirmed.

use super::{
    CONFIRM_WITHIN, pane,
    pane::{Put, Stroke, pastes},
};
use crate::{
    agents,
    agents::{Activity, Key, transcript},
    bridge::{Bridge, alerts, sessions},
    model::{Manner, Reply, ReplyState, Session, Speaker, text::squeeze},
    terminal::Screen,
};
use anyhow::Result;
use std::time::Duration;
use tokio::time::timeout;

/// For a hook that is on its way, and a transcript that lags.
const CATCH_UP: Duration = Duration::from_secs(3);

pub(super) async fn await_proof(bridge: &Bridge, reply: &Reply, limit: Duration, otherwise: &str) -> Result<()> {
    match unproven(bridge, reply, limit).await? {
        Some(_) => super::report_if_open(bridge, reply, ReplyState::Unconfirmed, otherwise),
        None => Ok(()),
    }
}

/// It is typed again only where it is certain that none of it arrived.
pub(super) async fn settle_after_crash(bridge: &Bridge, reply: &Reply) -> Result<()> {
    let Some((session, prompts)) = unproven(bridge, reply, CATCH_UP).await? else { return Ok(()) };
    let is_unheard = reply.sent.is_some_and(|(at, _)| session.seen_at < at) && prompts == Some(0);
    let is_idle = sessions::read_activity(bridge, &session).await.activity == Some(Activity::Idle);
    let is_untouched = is_unheard && is_idle && reply.manner != Manner::Command;
    if let Some(pane) = session.origin.pane.as_ref().filter(|_| is_untouched)
        && !alerts::is_desk_typing(bridge, &session).await
    {
        let hands = bridge.keyboards.take(&session).await;
        let submit = agents::of(session.agent).key(Key::Submit, session.origin.home.as_deref());
        match (pane::input_box(bridge, &session, pane).await?, submit) {
            (Ok((_, false)), _) => return super::back_to_queue(bridge, reply),
            (Ok((screen, true)), Some(key)) if holds_only(&session, &screen, reply) => {
                if let Put::Into(_) = pane::put(bridge, &hands, &session, pane, Stroke::Submit(&key)).await? {
                    drop(hands);
                    return await_proof(bridge, reply, CONFIRM_WITHIN, "reply_cut_off").await;
                }
            }
            _ => {}
        }
    }
    super::report_if_open(bridge, reply, ReplyState::Unconfirmed, "reply_cut_off")
}

/// None once the reply is settled, by its event or by the transcript. Otherwise its session, and how many other
/// prompts the transcript has taken since, if that can be read.
async fn unproven(bridge: &Bridge, reply: &Reply, limit: Duration) -> Result<Option<(Session, Option<usize>)>> {
    let _ = timeout(limit, super::reply_when(bridge, &reply.id, |reply| !reply.state.is_open())).await;
    let Some(reply) = bridge.store.read(|db| db.reply(&reply.id))?.filter(|reply| reply.state.is_open()) else {
        return Ok(None);
    };
    let session = bridge.session(&reply.session)?;
    let (agent, place) = (session.agent, session.transcript_path.clone().zip(reply.sent));
    let prompts = tokio::task::spawn_blocking(move || {
        let ((path, (_, from)), mut prompts) = (place?, Vec::new());
        let scanned = transcript::scan(agent, &path, from, |record| {
            let typed = record.entries.into_iter().filter(|entry| entry.speaker == Speaker::User);
            prompts.extend(typed.map(|entry| entry.text).chain(record.queued));
        });
        scanned.ok().map(|_| prompts)
    });
    let (prompts, words) = (prompts.await?, squeeze(&reply.message.text));
    if prompts.iter().flatten().any(|prompt| !words.is_empty() && squeeze(prompt).contains(&words)) {
        return super::report_if_open(bridge, &reply, ReplyState::Delivered, "reply_delivered").map(|()| None);
    }
    Ok(Some((session, prompts.map(|prompts| prompts.len()))))
}

/// Whether the input box shows the whole reply, and nothing else.
fn holds_only(session: &Session, screen: &Screen, reply: &Reply) -> bool {
    let Some(rows) = agents::of(session.agent).input_rows(screen) else { return false };
    let shown = squeeze(&screen.lines[rows].concat());
    // Its first character is the box's own mark.
    shown.chars().skip(1).eq(squeeze(&pastes(session, reply).concat()).chars())
}
