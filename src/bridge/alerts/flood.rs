//! Limits what an agent can send by itself, so that one in a loop cannot bury an approval.

use crate::{
    bridge::Bridge,
    config::say,
    model::{Session, text},
};
use anyhow::{Result, bail};
use std::{
    collections::HashMap,
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

/// So many cards may go at once, and after those one in each [`EVERY`].
const BURST: u32 = 10;
const EVERY: Duration = Duration::from_secs(30);

/// For each sender, when it has its whole burst again.
#[derive(Default)]
pub struct Floods(Mutex<HashMap<String, Instant>>);

impl Floods {
    /// Takes room for that many cards, or says how long it is until there is room.
    fn take(&self, sender: String, cards: u32, now: Instant) -> Result<(), Duration> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|_, rested| *rested > now);
        let rested = all.get(&sender).copied().unwrap_or(now) + EVERY * cards;
        match rested.saturating_duration_since(now + EVERY * BURST) {
            Duration::ZERO => {
                all.insert(sender, rested);
                Ok(())
            }
            wait => Err(wait),
        }
    }
}

/// Agents of which no session is known share one allowance.
fn allow(bridge: &Bridge, what: &str, session: Option<&Session>, cards: usize) -> Result<()> {
    let sender = format!("{what} {}", session.map_or("", |session| &session.id));
    if let Err(wait) = bridge.floods.take(sender, cards.try_into()?, Instant::now()) {
        bail!(say!(bridge.config(), "too_many_cards", wait = text::duration(wait + Duration::from_secs(1))));
    }
    Ok(())
}

pub fn allow_notices(bridge: &Bridge, session: Option<&Session>, cards: usize) -> Result<()> {
    allow(bridge, "notices", session, cards)
}

/// Counted apart, so that an agent that has just sent ten files can ask about them.
pub fn allow_question(bridge: &Bridge, session: Option<&Session>) -> Result<()> {
    allow(bridge, "questions", session, 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn room_comes_back_with_time_and_a_refusal_uses_none() {
        let (floods, start) = (Floods::default(), Instant::now());
        assert_eq!(floods.take("shop".into(), 9, start), Ok(()));
        assert_eq!(floods.take("shop".into(), 3, start), Err(EVERY * 2));
        assert_eq!(floods.take("shop".into(), 1, start), Ok(()));
        assert_eq!(floods.take("blog".into(), 10, start), Ok(()));
        assert_eq!(floods.take("shop".into(), 1, start + EVERY / 2), Err(EVERY / 2));
        assert_eq!(floods.take("shop".into(), 1, start + EVERY), Ok(()));
    }
}
