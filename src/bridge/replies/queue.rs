//! A reply's life: queued, sent, and then delivered or not. Its sender is told at each turn.

use crate::{
    agents,
    agents::Outside,
    bridge::{Bridge, Work, alerts, desk, events, sessions, views::Happening},
    config::say,
    model::*,
    store::Timer,
};
use anyhow::{Context, Result, ensure};
use std::time::Duration;

pub const REPLY_LIMIT: usize = 20_000;
const QUEUE_LIMIT: usize = 50;

/// A reply that is queued for this long says so again, or sooner if `presence.remind_after` is shorter.
const STILL_QUEUED: Duration = Duration::from_secs(120);

const CLEARED: &str = "reply_cleared";

/// A queued prompt follows a turn that finished, but not one that failed or was interrupted after it was queued.
fn is_due(reply: &Reply, session: &Session) -> bool {
    let has_finished = session.state == State::Waiting && session.wait_card.is_some();
    let is_newer = reply.created_at > session.cut_short_at.unwrap_or(session.since);
    let is_idle = session.state != State::Working && (has_finished || is_newer);
    reply.manner != Manner::AfterTurn || reply.state == ReplyState::Sending || is_idle
}

/// The screen of the session that this reply is still queued for.
pub async fn screen_in_the_way(bridge: &Bridge, reply: &str) -> Result<Option<Snapshot>> {
    let reply = bridge.store.read(|db| db.reply(reply))?.filter(|reply| reply.state == ReplyState::Queued);
    let Some(session) = reply.and_then(|reply| bridge.session(&reply.session).ok()) else { return Ok(None) };
    Ok(desk::screen(bridge, &session).await.ok())
}

pub fn can_reply(session: &Session) -> bool {
    let has_other_way = agents::of(session.agent).capabilities().outside_tmux != Outside::Unreachable;
    let stays = !session.origin.headless || session.origin.hosted;
    session.task || session.terminal().is_some() || (has_other_way && session.origin.process.is_some() && stays)
}

/// Queues a message for a session.
pub fn send(work: &Work, session: &Session, message: Message) -> Result<Reply> {
    send_as(work, session, message, Manner::Now)
}

pub fn send_as(work: &Work, session: &Session, message: Message, manner: Manner) -> Result<Reply> {
    if session.task && !session.is_live() {
        let mut session = Session { seen_at: now(), ..session.clone() };
        sessions::bring_to_life(work, &mut session)?;
        work.db.save_session(&session)?;
        return send_as(work, &session, message, manner);
    }
    let source = (!message.parts.is_empty()).then(|| Box::new(message.clone()));
    let message = as_typed(work, session, message, manner)?;
    let waiting = work.db.open_replies_of(&session.id)?;
    ensure!(waiting.len() < QUEUE_LIMIT, say!(work.config, "queue_full", name = session.name, limit = QUEUE_LIMIT));
    let mut reply = Reply {
        id: random_id(10),
        session: session.id.clone(),
        message,
        source,
        created_at: now(),
        manner,
        ..Reply::default()
    };
    match waiting.iter().find(|earlier| !earlier.note.is_empty() && is_due(earlier, session)) {
        _ if !session.is_live() => report(work, &mut reply, ReplyState::Failed, "reply_ended")?,
        _ if !can_reply(session) => report(work, &mut reply, ReplyState::Failed, "reply_no_terminal")?,
        _ if !is_due(&reply, session) => report(work, &mut reply, ReplyState::Queued, "queued_turn")?,
        _ if session.task && session.origin.process.is_some() => {
            report(work, &mut reply, ReplyState::Queued, "queued_turn")?
        }
        Some(_) => report(work, &mut reply, ReplyState::Queued, "queued_behind")?,
        None => work.db.save_reply(&reply)?,
    }
    remind_later(work, &reply)?;
    Ok(reply)
}

/// All of a message as one text and its images, or why it cannot be typed.
fn as_typed(work: &Work, session: &Session, mut message: Message, manner: Manner) -> Result<Message> {
    let agent = agents::of(session.agent);
    // Only a paste or an order can attach an image; elsewhere the agent is told where it is.
    if session.origin.pane.is_none() && !agent.capabilities().takes_orders {
        message.files.append(&mut message.images);
    }
    let files: String = message.files.iter().map(|file| format!("\nAttached file: {}", file.display())).collect();
    let words = if manner == Manner::Command { message.text.clone() } else { message.in_full() };
    let mut text = agents::typeable(&(words + &files));
    if manner == Manner::Command {
        ensure!(!agent.capabilities().takes_orders, say!(work.config, "never_typed", agent = agent.title()));
        ensure!(session.terminal().is_some(), say!(work.config, "no_pane", name = session.name));
        ensure!(text.trim_start_matches('/').starts_with(char::is_alphanumeric), say!(work.config, "usage_cmd"));
        text = format!("/{}", text::one_line(text.trim_start_matches('/'), usize::MAX));
    }
    ensure!(!text.is_empty() || !message.images.is_empty(), say!(work.config, "reply_empty"));
    ensure!(text.chars().count() <= REPLY_LIMIT, say!(work.config, "reply_too_long", limit = REPLY_LIMIT));
    let Message { from, id, thread, images, spoken, .. } = message;
    Ok(Message { from, id, thread, text, images, spoken, ..Message::default() })
}

/// Puts a new version of its message in a queued reply's place. False if that version cannot be typed.
pub(super) fn rewrite(work: &Work, old: &Reply, source: Message) -> Result<bool> {
    let session = work.session_called(&old.session)?;
    let Ok(message) = as_typed(work, &session, source.clone(), old.manner) else { return Ok(false) };
    // The typist may have read the old text already. It claims a reply by its id, so a new id sends it back to read.
    let reply = Reply { id: random_id(10), message, source: Some(Box::new(source)), ..old.clone() };
    work.db.rename_reply(&old.id, &reply.id)?;
    work.db.save_reply(&reply)?;
    if let Some(receipt) = reply.receipt {
        alerts::amend(work, receipt, |card| {
            for action in card.actions.iter_mut().flatten() {
                if let Effect::Once(command) = &mut action.verb {
                    *command = command.replace(&old.id, &reply.id);
                }
            }
        })?;
    }
    remind_later(work, &reply).map(|()| true)
}

/// The reply to deliver now. One that waits for a turn to finish holds up no other.
pub fn next_reply(work: &Work, session: &Session) -> Result<Option<Reply>> {
    Ok(work.db.open_replies_of(&session.id)?.into_iter().find(|reply| is_due(reply, session)))
}

/// Drops the prompts that wait for a turn to finish.
pub fn clear_queue(work: &Work, session: &Session) -> Result<()> {
    let all = work.db.open_replies_of(&session.id)?.into_iter();
    let mut queued = all.filter(|reply| reply.state == ReplyState::Queued && reply.manner == Manner::AfterTurn);
    queued.try_for_each(|mut reply| report(work, &mut reply, ReplyState::Failed, CLEARED))
}

fn queued_reply(work: &Work, id: &str) -> Result<Reply> {
    let reply = work.db.reply(id)?.with_context(|| Refusal::Unknown(say!(work.config, "no_such_reply", id = id)))?;
    ensure!(reply.state == ReplyState::Queued, Refusal::TooLate(say!(work.config, "not_queued", note = reply.note)));
    Ok(reply)
}

pub fn withdraw(work: &Work, id: &str) -> Result<Reply> {
    let mut reply = queued_reply(work, id)?;
    report(work, &mut reply, ReplyState::Failed, CLEARED).map(|()| reply)
}

/// Has a prompt from a paused queue go in now.
pub fn send_now(work: &Work, id: &str) -> Result<()> {
    let reply = queued_reply(work, id)?;
    let manner = if reply.manner == Manner::AfterTurn { Manner::Now } else { reply.manner };
    work.db.save_reply(&Reply { manner, ..reply })
}

/// After a turn that did not finish, tells the senders of the prompts that go on waiting.
pub fn mention_paused_queue(work: &Work, session: &Session) -> Result<()> {
    let mut paused = work.db.open_replies_of(&session.id)?.into_iter().filter(|reply| !is_due(reply, session));
    paused.try_for_each(|mut reply| report(work, &mut reply, ReplyState::Queued, "queued_paused"))
}

pub fn remind_later(work: &Work, reply: &Reply) -> Result<()> {
    let after = work.config.presence.remind_after.if_set().map_or(STILL_QUEUED, |own| own.min(STILL_QUEUED));
    match reply.state {
        ReplyState::Queued => work.db.set_timer(now() + after, &Timer::StillQueued(reply.id.clone())),
        _ => Ok(()),
    }
}

/// The reminder becomes the reply's receipt, so it shows how things end.
pub fn remind_of_reply(work: &Work, id: &str, screen: Option<&Snapshot>) -> Result<()> {
    let Some(mut reply) = work.db.reply(id)?.filter(|reply| reply.state == ReplyState::Queued) else {
        return Ok(());
    };
    let session = work.session_called(&reply.session)?;
    // One reminder speaks for those behind it.
    let is_behind = work
        .db
        .open_replies_of(&session.id)?
        .iter()
        .take_while(|one| one.id != id)
        .any(|one| is_due(one, &session) || !is_due(&reply, &session));
    if is_behind {
        return remind_later(work, &reply);
    }
    let (waited, words) = (text::duration(since(reply.created_at)), text::one_line(&reply.message.text, 100));
    let mut card = Card::notice(say!(work.config, "still_queued", waited = waited, text = words, why = reply.note));
    card.blocks.extend(screen.map(desk::screen_block));
    let is_paused = !is_due(&reply, &session) && session.state != State::Working;
    card.actions = ways_on(work, &session, &reply, if is_paused { "queued_paused" } else { "queued_screen" });
    card.session = Some(session.id.clone());
    if let Some(receipt) = reply.receipt {
        alerts::amend(work, receipt, |card| card.close(String::new()))?;
    }
    // Waiting for a long turn is what the sender asked for.
    let silent = reply.manner == Manner::AfterTurn && session.state == State::Working;
    reply.receipt = Some(alerts::post(work, Card { silent, ..reply.message.answer(card) })?);
    work.db.save_reply(&reply)
}

/// What the sender can do about the news `key`.
fn ways_on(work: &Work, session: &Session, reply: &Reply, key: &str) -> Vec<Vec<Action>> {
    let button = |label, command| work.button(label, Effect::Once(command));
    let mut row = Vec::new();
    match key {
        "reply_ended" if sessions::can_resume(work, session) => {
            row.push(button("button_resume", format!("/revive {}", reply.id)))
        }
        "queued_paused" => row.push(button("button_send_now", format!("/send_now {}", reply.id))),
        "queued_screen" | "queued_draft" | "queued_starting" | "command_sent" if session.terminal().is_some() => {
            row.push(button("button_screen", format!("/screen {}", session.id)));
        }
        _ => {}
    }
    if reply.state == ReplyState::Queued {
        row.push(button("button_withdraw", format!("/withdraw {}", reply.id)));
    }
    if row.is_empty() { Vec::new() } else { vec![row] }
}

/// Moves a reply to `state`, and tells its sender in the words of the template `key`.
pub fn report(work: &Work, reply: &mut Reply, state: ReplyState, key: &str) -> Result<()> {
    let session = work.session_called(&reply.session)?;
    (reply.state, reply.note) = (state, say!(work.config, key, name = session.name));
    let actions = ways_on(work, &session, reply, key);
    let notice = Card { session: Some(session.id.clone()), actions, ..Card::notice(&reply.note) };
    let failed = matches!(state, ReplyState::Failed | ReplyState::Unconfirmed);
    // An edit makes no sound, and a failure must be noticed.
    let is_alarming = failed && key != CLEARED;
    if let Some(receipt) = reply.receipt {
        let actions = if is_alarming { Vec::new() } else { notice.actions.clone() };
        alerts::amend(work, receipt, |card| {
            *card = Card { to: card.to.take(), silent: card.silent, actions, ..notice.clone() }
        })?;
    }
    if reply.receipt.is_none() || is_alarming {
        reply.receipt = Some(alerts::post(work, Card { silent: !failed, ..reply.message.answer(notice) })?);
    }
    if let Some(answer) = reply.follows.filter(|_| !state.is_open()) {
        let key = if failed { "next_prompt_failed" } else { "next_prompt_went" };
        let footer = say!(work.config, key, text = text::one_line(&reply.message.text, 80));
        alerts::amend(work, answer, |card| card.footer = footer)?;
    }
    if !state.is_open() {
        let (reply, session) = ((&*reply).into(), (&session).into());
        events::log(
            work,
            &if failed { Happening::NotDelivered { reply, session } } else { Happening::Delivered { reply, session } },
        )?;
    }
    work.db.save_reply(reply)
}

/// The agent has taken a prompt. If it is the reply being sent, that is the proof of delivery.
pub fn confirm_reply(work: &Work, session: &Session, prompt: &str) -> Result<Option<Reply>> {
    let prompt = text::squeeze(prompt);
    let is_it =
        |reply: &Reply| reply.state == ReplyState::Sending && prompt.contains(&text::squeeze(&reply.message.text));
    match work.db.open_replies_of(&session.id)?.into_iter().find(is_it) {
        Some(mut reply) => report(work, &mut reply, ReplyState::Delivered, "reply_delivered").map(|()| Some(reply)),
        None => Ok(None),
    }
}

pub fn fail_queued_replies(work: &Work, session: &Session) -> Result<()> {
    let mut queued =
        work.db.open_replies_of(&session.id)?.into_iter().filter(|reply| reply.state == ReplyState::Queued);
    queued.try_for_each(|mut reply| report(work, &mut reply, ReplyState::Failed, "reply_ended"))
}
