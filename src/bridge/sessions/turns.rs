//! A turn's start and end.

use super::{gauges, identify, life, transcripts::Tally};
use crate::{
    agents,
    bridge::{
        Work, alerts, events, replies, requests,
        views::{Happening, Wait},
    },
    config::say,
    model::*,
};
use anyhow::Result;

/// What comes after a turn.
enum Next {
    Waits,
    /// This reply is about to be typed.
    Reply(Box<Reply>),
    /// A prompt that the agent had queued has started the next turn.
    Started,
}

pub fn tally(work: &Work, session: &Session) -> Option<Tally> {
    session.transcript_path.as_ref().map_or(Some(Tally::default()), |path| work.tallies.at_once(session.agent, path))
}

pub fn prompted(work: &Work, session: &mut Session, at: Time, text: &str, human: bool) -> Result<()> {
    let reply = replies::confirm_reply(work, session, text)?;
    session.delegating = false;
    session.prompted_mid_turn = session.state == State::Working && session.turn_started.is_some();
    let prompt = if human { Some(text) } else { reply.as_ref().map(|reply| reply.message.text.as_str()) };
    if prompt.is_some() {
        // An interrupted turn ends without any event, so a person's prompt always starts the clock again.
        (session.turn_started, session.warming_up) = (Some(at), false);
        requests::dialogs_are_gone(work, session, Decision::Desk { ran: false }, &Actor::desk())?;
        replies::follow_progress(work, session, reply.as_ref())?;
        alerts::note_task(work, session, prompt.unwrap_or_default());
    }
    // Nobody has read the answer before this prompt, so its card must still go out.
    if reply.as_ref().is_some_and(|reply| reply.follows.is_some() || reply.manner == Manner::AfterTurn) {
        life::close_wait(work, session, false)?;
    }
    working(work, session, at, prompt)?;
    announce_if_followed(work, session, text)
}

/// Where a prompt is reported only once it starts, a reply's proves that the turn before it is over.
fn announce_if_followed(work: &Work, session: &mut Session, prompt: &str) -> Result<()> {
    if session.pending_stop.is_none() || !agents::of(session.agent).capabilities().confirms_late {
        return Ok(());
    }
    let last = work.db.last_reply_of(&session.id)?.map(|reply| text::squeeze(&reply.message.text));
    let is_reply = last.is_some_and(|words| text::squeeze(prompt).ends_with(&words));
    session.pending_stop.take_if(|_| is_reply).map_or(Ok(()), |stop| announce_outrun(work, session, stop))
}

pub fn confirm_late(work: &Work, envelope: &Envelope, signal: &Signal, prompt: &str) -> Result<()> {
    identify::known(work, envelope, signal)?
        .map_or(Ok(()), |session| replies::confirm_reply(work, &session, prompt).map(drop))
}

pub fn working(work: &Work, session: &mut Session, at: Time, prompt: Option<&str>) -> Result<()> {
    let was_in_turn = session.state == State::Working && session.turn_started.is_some();
    session.turn_started.get_or_insert(at);
    if was_in_turn && prompt.is_none() {
        return Ok(());
    }
    life::close_wait(work, session, true)?;
    let prompt = prompt.map(|text| text::clip(text, 8000));
    life::enter(work, session, State::Working, |session| Happening::Working { prompt, session })
}

/// It is at work that no prompt started, such as `/compact`. The last turn's card stays as it is.
pub(super) fn busy_without_prompt(work: &Work, session: &mut Session) -> Result<()> {
    session.cut_short_at.get_or_insert(session.since);
    life::enter(work, session, State::Working, |session| Happening::Working { prompt: None, session })
}

/// The end of such work.
pub(super) fn came_to_rest(work: &Work, session: &mut Session) -> Result<()> {
    let card = session.wait_card.map_or(Ok(None), |id| work.db.card(id))?;
    let state = if card.is_some_and(|card| card.kind == CardKind::Failure) { State::Failed } else { State::Waiting };
    let context = events::last_words(work, "", session.last_tool.as_deref(), None);
    life::enter(work, session, state, |session| Happening::Waiting(Wait { context, session, ..Wait::default() }))
}

/// Whoever interrupted it knows, so there is no card.
pub fn interrupted(work: &Work, session: &mut Session, at: Time) -> Result<()> {
    if session.state != State::Working {
        return Ok(());
    }
    (session.turn_started, session.pending_stop, session.cut_short_at) = (None, None, Some(at));
    if !std::mem::take(&mut session.delegating) {
        session.subagents.clear();
    }
    replies::follow_progress(work, session, None)?;
    let context = events::last_words(work, "", session.last_tool.as_deref(), None);
    let wait = Wait { context, interrupted: true, ..Wait::default() };
    life::enter(work, session, State::Waiting, |session| Happening::Waiting(Wait { session, ..wait }))?;
    replies::mention_paused_queue(work, session)
}

pub fn stopped(work: &Work, session: &mut Session, at: Time, ending: Ending) -> Result<()> {
    let mut waiting = work.db.open_replies_of(&session.id)?.into_iter();
    let next = waiting.find(|reply| reply.state == ReplyState::Queued && reply.manner != Manner::Command);
    let next = next.filter(|_| !ending.failed).map_or(Next::Waits, |reply| Next::Reply(Box::new(reply)));
    replies::follow_progress(work, session, None)?;
    end_turn(work, session, at, ending, next)?;
    replies::mention_paused_queue(work, session)
}

/// The answer of a turn that the next one has already followed.
pub(super) fn announce_outrun(work: &Work, session: &mut Session, stop: PendingStop) -> Result<()> {
    let next_started = std::mem::replace(&mut session.turn_started, stop.turn_started);
    let at = stop.at;
    end_turn(work, session, at, stop.ending(), Next::Started)?;
    life::close_wait(work, session, false)?;
    working(work, session, next_started.unwrap_or(at).max(at), None)
}

fn end_turn(work: &Work, session: &mut Session, at: Time, ending: Ending, next: Next) -> Result<()> {
    let Ending { message, whole, failed, cost } = ending;
    (session.pending_stop, session.cut_short_at, session.delegating) = (None, None, false);
    let took = session.turn_started.take().and_then(|started| (at - started).to_std().ok());
    let tally = tally(work, session);
    let message =
        tally.as_ref().filter(|_| message.is_empty() && !failed).map_or(message, |tally| tally.last_text.clone());
    let message = if failed && message.is_empty() { say!(work.config, "no_reason") } else { message };
    session.message_count = tally.as_ref().map(|tally| tally.messages);
    session.gauges.update(tally.as_ref().map(|tally| tally.gauges.clone()).unwrap_or_default());
    session.last_message = text::clip(&message, 8000);
    let context = events::last_words(work, &session.last_message, session.last_tool.as_deref(), tally.as_ref());
    let (state, kind, title, body) = match failed {
        false => (State::Waiting, CardKind::Stop, "stop_title", Block::Markdown(message)),
        true => (State::Failed, CardKind::Failure, "failure_title", Block::Text(message)),
    };
    life::close_wait(work, session, false)?;
    let wait = Wait { context, turn_seconds: took.map(|took| took.as_secs()), cost_usd: cost, ..Wait::default() };
    let happening = if failed { Happening::Failed } else { Happening::Waiting };
    life::enter(work, session, state, |session| happening(Wait { session, ..wait }))?;
    if session.nested {
        return Ok(());
    }
    let (title, footer) = match &next {
        Next::Waits if replies::can_reply(session) => (title, say!(work.config, "stop_hint")),
        Next::Waits => (title, say!(work.config, "stop_no_reply")),
        Next::Reply(reply) => {
            ("answered_title", say!(work.config, "next_prompt", text = text::one_line(&reply.message.text, 80)))
        }
        Next::Started => ("answered_title", say!(work.config, "next_prompt_went", text = "")),
    };
    let is_waiting = matches!(next, Next::Waits);
    let takes_replies = is_waiting && replies::can_reply(session);
    // The end of a very long answer is not at hand.
    let ending = if whole.is_none() && !failed { body.text() } else { "" };
    let card = Card {
        kind,
        actions: if takes_replies { replies::quick_replies(work, session, ending) } else { Vec::new() },
        context: alerts::answer_context(work, session)?,
        title: say!(work.config, title, name = session.name),
        subtitle: subtitle(work, session, took, cost),
        blocks: vec![body.starting(whole)],
        footer,
        takes_replies,
        silent: !is_waiting,
        session: Some(session.id.clone()),
        ..Card::default()
    };
    session.wait_card = Some(alerts::alert(work, Some(session), card)?);
    match next {
        Next::Reply(reply) => {
            // This card is silent, so if the prompt cannot go in, only the reminder will ring.
            replies::remind_later(work, &reply)?;
            work.db.save_reply(&Reply { follows: session.wait_card, ..*reply })
        }
        _ => Ok(()),
    }
}

fn subtitle(work: &Work, session: &Session, took: Option<std::time::Duration>, cost: Option<f64>) -> String {
    let context = gauges::context_line(work.config, session.gauges.tokens, session.gauges.percent());
    let place = alerts::place(work, session, took.map(text::duration));
    [Some(place), cost.map(text::dollars), context].into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

/// When the usage limit that ended its last turn is reset, if its transcript says.
pub fn limit_resets(work: &Work, session: &Session) -> Option<Time> {
    tally(work, session)?.limit_resets
}
