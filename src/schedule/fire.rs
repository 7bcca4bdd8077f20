//! Running a schedule. Its prompt is queued in the transaction that moves it on, so it runs exactly once.

use crate::{
    bridge::{Bridge, Work, alerts, desk, is_storage_fault, replies, sessions, sessions::Start},
    config::say,
    model::*,
    tasks,
};
use anyhow::{Result, ensure};
use chrono::TimeDelta;

/// After a sleep, one that is later than this is skipped.
const GRACE: TimeDelta = TimeDelta::hours(6);

pub(super) async fn on_time(bridge: &Bridge, seen: Schedule) -> Result<()> {
    let target = target(bridge, &seen).await;
    bridge.work(|work| {
        // It may have been paused, changed or run meanwhile.
        let Some(mut schedule) = work.db.schedule(&seen.id)?.filter(|own| *own == seen) else { return Ok(()) };
        let (due, cutoff) = (schedule.next.unwrap_or_default(), now() - GRACE);
        let recent = schedule.cron.as_ref().and_then(|line| cron::next_after(line, cutoff));
        let is_in_time = due >= cutoff || recent.is_some_and(|recent| recent <= now());
        let sent = match is_in_time {
            true => target.and_then(|session| send(work, &mut schedule, &session)),
            false => Err(anyhow::anyhow!(say!(work.config, "schedule_missed", due = text::clock(due)))),
        };
        let note = match sent {
            Ok(note) => note,
            Err(error) if is_storage_fault(&error) => return Err(error),
            Err(why) => tell_of_skip(work, &schedule, format!("{why:#}"))?,
        };
        schedule.next = schedule.cron.as_ref().and_then(|line| cron::next_after(line, now()));
        finish(work, schedule, note).map(drop)
    })
}

/// Gives a sentence on what was done. A cron line's next time stays as it is.
pub async fn run_now(bridge: &Bridge, seen: Schedule) -> Result<String> {
    let session = target(bridge, &Schedule { unless_active_since: None, ..seen.clone() }).await?;
    bridge.work(|work| {
        let mut schedule = super::find(work, &seen.id)?;
        let note = send(work, &mut schedule, &session)?;
        finish(work, schedule, note)
    })
}

async fn target(bridge: &Bridge, schedule: &Schedule) -> Result<Session> {
    let Some(name) = &schedule.session else {
        let (project, choices) = (schedule.project.clone().unwrap_or_default(), schedule.choices.clone());
        let task = tasks::plan(bridge, Start { project, choices, confirmed: true, ..Start::default() }).await?;
        // The project's own name is for the session at the desk, which other schedules find by it.
        return Ok(Session { name: format!("{:.12}-{}", task.name, schedule.id), ..task });
    };
    sessions::reap(bridge)?;
    let session = bridge.session(name)?;
    ensure!(!is_remote(&session.id), say!(bridge.config(), "schedule_elsewhere", name = name));
    let is_same_project = schedule.session_folder.as_ref().is_none_or(|folder| *folder == session.project);
    ensure!(is_same_project, say!(bridge.config(), "schedule_other_project", name = name));
    if let Some(since) = schedule.unless_active_since {
        let has_gone_on = session.since > since && session.state != State::Ended;
        ensure!(
            !has_gone_on && !desk::resumes_itself(bridge, &session).await,
            say!(bridge.config(), "went_on_already", name = session.name)
        );
    }
    Ok(session)
}

fn send(work: &Work, schedule: &mut Schedule, session: &Session) -> Result<String> {
    if let Some(last) = schedule.last_reply.as_ref().map_or(Ok(None), |id| work.db.reply(id))? {
        let mut earlier = work.db.session(&last.session)?.unwrap_or_default();
        let is_newest = work.db.last_reply_of(&last.session)?.is_some_and(|newest| newest.id == last.id);
        let is_its_headline =
            text::one_line(&last.message.text, 500).starts_with(earlier.headline.trim_end_matches('…'));
        let is_its_turn = earlier.state == State::Working && (earlier.task || (is_newest && is_its_headline));
        ensure!(!last.state.is_open() && !is_its_turn, say!(work.config, "schedule_overlap"));
        // Each run would stay in the list for a day. A reply to its card still brings it back.
        if earlier.task && is_newest && schedule.project.is_some() {
            sessions::end(work, &mut earlier)?;
        }
    }
    // As a skip it is told once. A failed reply would ring at every run.
    if schedule.cron.is_some() && !session.task {
        ensure!(session.is_live(), say!(work.config, "has_ended", name = session.name));
        ensure!(replies::can_reply(session), say!(work.config, "reply_no_terminal", name = session.name));
    }
    let reply = replies::send_as(work, session, schedule.message.clone(), Manner::AfterTurn)?;
    if schedule.written_at.is_some() {
        work.db.save_reply(&Reply { written_at: schedule.written_at, ..reply.clone() })?;
    }
    schedule.last_reply = Some(reply.id);
    let name = work.session_called(&session.id)?.name;
    Ok(if reply.state == ReplyState::Failed { reply.note } else { say!(work.config, "schedule_ran", name = name) })
}

/// A schedule that is skipped for the same reason each minute says so once.
fn tell_of_skip(work: &Work, schedule: &Schedule, why: String) -> Result<String> {
    if schedule.last.as_ref().is_some_and(|last| last.note == why) {
        return Ok(why);
    }
    let text = text::one_line(&schedule.message.text, 80);
    let mut card = Card::notice(say!(work.config, "schedule_skipped", text = text, why = why));
    card.silent = schedule.unless_active_since.is_some();
    let again = match (&schedule.cron, &schedule.session) {
        (Some(_), _) => Some(Effect::Once(format!("/schedule run {}", schedule.id))),
        (None, Some(id)) if !card.silent => {
            let text = format!("/queue {id} {}", schedule.message.text);
            Some(Effect::Take(Box::new(Message { text, plain: None, ..schedule.message.clone() })))
        }
        _ => None,
    };
    card.actions.extend(again.map(|effect| vec![Action::new(say!(work.config, "button_run_now"), effect)]));
    alerts::post(work, card).map(|_| why)
}

fn finish(work: &Work, schedule: Schedule, note: String) -> Result<String> {
    match schedule.cron {
        Some(_) => {
            work.db.save_schedule(&Schedule { last: Some(LastRun { at: now(), note: note.clone() }), ..schedule })?
        }
        None => work.db.remove_schedule(&schedule.id)?,
    }
    Ok(note)
}
