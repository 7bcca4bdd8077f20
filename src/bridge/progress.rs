//! One quiet message that follows a turn started from the phone: the reply's own receipt, edited now and then.

use super::Work;
use crate::{config::say, model::*, store::Timer};
use anyhow::Result;

impl Work<'_> {
    /// Finishes the last turn's message, and starts on the turn that `reply` began.
    pub(super) fn follow_progress(&self, session: &mut Session, reply: Option<&Reply>) -> Result<()> {
        if let Some(Progress { card, steps: steps @ 1.., .. }) = session.progress.take() {
            self.amend(card, |card| card.footer = say!(self.config, "progress_over", steps = steps))?;
        }
        session.progress = reply.and_then(|reply| {
            let every = self.config.progress_on(&reply.message.from.channel)?;
            Some(Progress { card: reply.receipt?, every, show_at: now(), ..Progress::default() })
        });
        Ok(())
    }

    pub(super) fn count_step(&self, session: &mut Session, call: &ToolCall) -> Result<()> {
        let Some(progress) = &mut session.progress else { return Ok(()) };
        progress.steps += 1;
        let subject = self.config.mask(&text::clip(&call.subject(), 2000));
        progress.step = text::one_line(&format!("{}: {subject}", call.name), 80);
        if progress.show_at <= now() {
            progress.show_at = (progress.show_at + progress.every).max(now());
            self.db.set_timer(progress.show_at, &Timer::Progress(session.id.clone()))?;
        }
        Ok(())
    }

    pub(super) fn show_progress(&self, session: &str) -> Result<()> {
        let Some(Progress { card, steps, step, .. }) = self.db.session(session)?.and_then(|one| one.progress) else {
            return Ok(());
        };
        self.amend(card, |card| card.footer = say!(self.config, "progress", steps = steps, step = step))
    }
}
