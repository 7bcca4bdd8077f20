//! Taking in the events that were spooled while the service was away, and announcing only what is still true.

use super::{Bridge, follow::shows_dialog};
use crate::{model::*, terminal::process};
use anyhow::Result;

fn moves_on(later: &Signal, earlier: &Signal) -> bool {
    later.conversation == earlier.conversation
        && !matches!(later.what, What::Other)
        && (later.subagent == earlier.subagent || matches!(later.what, What::Ended))
}

impl Bridge {
    pub async fn catch_up(&self, spooled: Vec<(Envelope, Signal)>) -> Result<()> {
        // Of the requests, whose hooks have left, only the one on each screen can still be answered.
        let mut on_screen = Vec::new();
        for (envelope, signal) in spooled.iter().rev() {
            if let What::Asking { call, .. } = &signal.what
                && !on_screen.iter().any(|found: &&Envelope| found.origin == envelope.origin)
                && shows_dialog(envelope.agent, &envelope.origin, call).await
            {
                on_screen.push(envelope);
            }
        }
        self.work(|work| {
            for (index, (envelope, signal)) in spooled.iter().enumerate() {
                let is_over = spooled[index + 1..].iter().any(|(_, later)| moves_on(later, signal))
                    || envelope.origin.process.is_some_and(|process| !process::is_alive(process));
                let is_outrun =
                    work.known_session(envelope, signal)?.is_some_and(|session| session.seen_at > envelope.at);
                let mut signal = signal.clone();
                match &mut signal.what {
                    What::Prompted { text, .. } if is_outrun => {
                        let text = text.clone();
                        work.confirm_late(envelope, &signal, &text)?;
                        continue;
                    }
                    _ if is_outrun => continue,
                    What::Stopped { .. } | What::Failed { .. } if is_over => continue,
                    What::Asking { .. } if !on_screen.iter().any(|found| found.id == envelope.id) => continue,
                    What::Asking { call, diff, .. } if matches!(call.act, Act::Write(_)) => {
                        *diff = crate::agents::of(envelope.agent).diff(call, &signal.cwd);
                    }
                    // Too late for any rule: all that it still says is that the session moved on.
                    What::ToolStarting(_) => signal.what = What::Prompted { text: String::new(), human: false },
                    _ => {}
                }
                work.hear(envelope, signal, true)?;
            }
            Ok(())
        })
    }
}
