//! One quiet message that follows a turn started from the phone: the reply's own receipt, edited now and then.

use crate::{
    bridge::{Work, alerts},
    config::say,
    model::*,
    store::Timer,
};
use anyhow::Result;

/// Finishes the last turn's message, and starts on the turn that `reply` began.
pub fn follow_progress(work: &Work, session: &mut Session, reply: Option<&Reply>) -> Result<()> {
    if let Some(Progress { card, steps: steps @ 1.., .. }) = session.progress.take() {
        alerts::amend(work, card, |card| card.footer = say!(work.config, "progress_over", steps = steps))?;
    }
    session.progress = reply.and_then(|reply| {
        let every = crate::bridge::machines::progress_on(work, &reply.message.from.channel)?;
        Some(Progress { card: reply.receipt?, every, show_at: now(), ..Progress::default() })
    });
    Ok(())
}

pub fn count_step(work: &Work, session: &mut Session, call: &ToolCall) -> Result<()> {
    let Some(progress) = &mut session.progress else { return Ok(()) };
    progress.steps += 1;
    let subject = work.config.mask(&text::clip(&call.subject(), 2000));
    progress.step = text::one_line(&format!("{}: {subject}", call.name), 80);
    if progress.show_at <= now() {
        progress.show_at = (progress.show_at + progress.every).max(now());
        work.db.set_timer(progress.show_at, &Timer::Progress(session.id.clone()))?;
    }
    Ok(())
}

pub fn show_progress(work: &Work, session: &str) -> Result<()> {
    let Some(Progress { card, steps, step, .. }) = work.db.session(session)?.and_then(|one| one.progress) else {
        return Ok(());
    };
    alerts::amend(work, card, |card| card.footer = say!(work.config, "progress", steps = steps, step = step))
}
