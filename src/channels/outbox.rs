//! Brings one channel's copies of the cards up to date, most urgent first. A card that fails holds up no other.

use super::{Channel, Parcel, SendError};
use crate::{
    bridge::{Bridge, Work, alerts, survive},
    config::say,
    model::{Card, CardId, CardKind, Recipient, text},
    net::Backoff,
    store::{Copy, Topic},
};
use anyhow::Result;
use std::{collections::HashMap, sync::Arc, time::Duration};
use tokio::time::{Instant, sleep};

/// A first failure is tried again after this, in its place, so that a blip does not reorder the chat.
const BLIP: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(3600);
/// How often a card must be refused after another went out, before the fault counts as its own.
const STRIKES: u32 = 3;

pub async fn run(bridge: Arc<Bridge>, channel: Arc<dyn Channel>) {
    let mut watch = bridge.store.watch(Topic::Outbox);
    let mut outbox = Outbox { bridge: &bridge, channel: &*channel, retries: Retries::default(), approval: None };
    loop {
        channel.ready().await;
        let rest = outbox.retries.rest();
        match outbox.next(rest) {
            Ok(Some(copy)) => survive(outbox.deliver(copy).await).await,
            Ok(None) if outbox.retries.failing.is_empty() => watch.changed().await,
            Ok(None) if rest.is_zero() => outbox.retries.next_round(),
            Ok(None) => watch.changed_within(rest).await,
            Err(error) => survive(Err(error)).await,
        }
    }
}

struct Outbox<'a> {
    bridge: &'a Bridge,
    channel: &'a dyn Channel,
    retries: Retries,
    /// The one that a card of several messages has stopped for.
    approval: Option<CardId>,
}

impl Outbox<'_> {
    fn next(&mut self, rest: Duration) -> Result<Option<Copy>> {
        let (name, store) = (self.channel.name(), &self.bridge.store);
        let approval = self.approval.take().map_or(Ok(None), |card| store.read(|db| db.copy(card, name)))?;
        match approval.filter(|copy| copy.wanted > copy.shown) {
            Some(copy) => Ok(Some(copy)),
            None => store.read(|db| db.next_copy(name, &self.retries.passed_over(rest))),
        }
    }

    async fn deliver(&mut self, copy: Copy) -> Result<()> {
        let (bridge, id, is_new) = (self.bridge, copy.card, copy.handle.message.is_none());
        let card = bridge.store.read(|db| db.card(id))?;
        let Some(card) = card.filter(|card| !card.obsolete || !is_new || !copy.handle.parts.is_empty()) else {
            self.retries.failing.remove(&id);
            return bridge.store.write(|db| db.copy_shown(&copy));
        };
        let part = format!("{} sending", self.channel.name());
        let mut parcel = Parcel { bridge, config: bridge.config(), card, copy };
        let step = bridge.under_way().await;
        let shown = self.channel.show(&mut parcel).await;
        drop(step);
        let given_up = match shown {
            Ok(()) => {
                self.retries.passed(id, is_new && parcel.copy.handle.message.is_some());
                bridge.health.fine(&part);
                None
            }
            Err(SendError::GaveWay(approval)) => {
                self.approval = Some(approval);
                return Ok(());
            }
            Err(SendError::Rejected(why)) => Some(parcel.config.mask(&why)),
            Err(error) => {
                let why = parcel.config.mask(&error.to_string());
                bridge.health.trouble(&part, why.clone());
                if !self.is_hopeless(&parcel.copy, &error).await {
                    return Ok(());
                }
                Some(why)
            }
        };
        if let Some(why) = &given_up {
            self.retries.failing.remove(&id);
            bridge.health.trouble(&part, format!("gave up on a card: {why}"));
        }
        let record = |work: &Work| {
            work.db.save_handle(&parcel.copy)?;
            work.db.copy_shown(&parcel.copy)?;
            given_up.as_ref().map_or(Ok(()), |why| tell(work, &parcel, why))
        };
        // Until this is stored the card counts as unsent, and going round again would send it twice.
        while let Err(error) = bridge.work(|work| record(work)) {
            survive(Err(error)).await;
        }
        Ok(())
    }

    /// Notes a failure, and waits if the whole channel has to.
    async fn is_hopeless(&mut self, copy: &Copy, error: &SendError) -> bool {
        if let SendError::Later { after: Some(asked), .. } = error {
            sleep((*asked).clamp(BLIP, LONGEST_WAIT)).await;
            return false;
        }
        survive(self.bridge.store.write(|db| db.copy_failed(copy))).await;
        if copy.attempts == 0 {
            sleep(BLIP).await;
            return false;
        }
        self.retries.failed(copy.card, matches!(error, SendError::Refused(_))) >= STRIKES
    }
}

/// Tells the owner, on the same channel, of a card that was given up on.
fn tell(work: &Work, parcel: &Parcel, why: &str) -> Result<()> {
    let (card, mut copy) = (&parcel.card, parcel.copy.clone());
    let is_edit = copy.handle.message.is_some();
    let is_outcome = is_edit && card.closed && card.request.is_some();
    // A voice summary repeats its card, and a finished turn's edit only changes its buttons.
    let loses_nothing = card.voice.is_some() || is_edit && matches!(card.kind, CardKind::Stop | CardKind::Failure);
    if loses_nothing || copy.handle.told_outcome || copy.handle.told && !is_outcome {
        return Ok(());
    }
    (copy.handle.told, copy.handle.told_outcome) = (true, is_outcome);
    work.db.save_handle(&copy)?;

    let first_line = text::one_line(card.blocks.first().map_or("", |block| block.text()), 100);
    let title = if card.title.is_empty() { &first_line } else { &card.title };
    let is_request = card.kind.is_request() && !card.closed;
    let words = match is_edit {
        true => {
            say!(parcel.config, "edit_given_up", title = title, footer = if card.closed { &card.footer } else { "" })
        }
        false => say!(parcel.config, "card_given_up", title = title, why = why, is_request = is_request),
    };
    let to = Some(Recipient { channel: copy.channel.clone(), ..Recipient::default() });
    let notice = alerts::post(work, Card { to, silent: is_edit || card.silent, ..Card::notice(words) })?;
    // If the notice is refused too, no other follows it.
    let Some(mut notice) = work.db.copy(notice, &copy.channel)? else { return Ok(()) };
    notice.handle.told = true;
    work.db.save_handle(&notice)
}

/// The cards that keep failing. They share one backoff and take turns; no other card waits for that.
#[derive(Default)]
struct Retries {
    failing: HashMap<CardId, Failing>,
    backoff: Backoff,
    rest_until: Option<Instant>,
}

#[derive(Default)]
struct Failing {
    had_turn: bool,
    /// Another card has gone out since this one last failed.
    was_overtaken: bool,
    /// It has failed while the channel worked, so another card's success does not end its rest.
    is_suspect: bool,
    strikes: u32,
}

impl Retries {
    fn rest(&self) -> Duration {
        self.rest_until.map_or(Duration::ZERO, |until| until.saturating_duration_since(Instant::now()))
    }

    fn passed_over(&self, rest: Duration) -> Vec<CardId> {
        self.failing.iter().filter(|(_, card)| card.had_turn || !rest.is_zero()).map(|(id, _)| *id).collect()
    }

    /// For when nothing is left to try. A card that has not used its turn is no longer queued.
    fn next_round(&mut self) {
        self.failing.retain(|_, card| std::mem::take(&mut card.had_turn));
    }

    /// Returns the card's strikes. Only a refusal earns one: a bad network is never a card's fault.
    fn failed(&mut self, id: CardId, was_refused: bool) -> u32 {
        if !self.failing.contains_key(&id) {
            self.backoff.reset();
        }
        self.rest_until = Some(Instant::now() + self.backoff.next_delay());
        let card = self.failing.entry(id).or_default();
        card.had_turn = true;
        if std::mem::take(&mut card.was_overtaken) {
            card.is_suspect = true;
            card.strikes += u32::from(was_refused);
        }
        card.strikes
    }

    /// Only a new message proves that the channel works: an edit may have needed no call.
    fn passed(&mut self, id: CardId, is_proof: bool) {
        self.failing.remove(&id);
        for card in self.failing.values_mut() {
            card.was_overtaken |= is_proof;
            card.had_turn = false;
            // An outage may just have ended.
            if !card.is_suspect {
                self.rest_until = None;
                self.backoff.reset();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_failing_card_waits_for_its_backoff() {
        let mut retries = Retries::default();
        (0..10).for_each(|_| assert_eq!(retries.failed(1, true), 0));
        assert!(retries.rest() > Duration::from_secs(10));
        assert_eq!(retries.passed_over(retries.rest()), [1]);
        // Nor does another card inherit it.
        retries.failed(2, false);
        assert!(retries.rest() <= BLIP);
    }

    #[test]
    fn a_strike_takes_a_refusal_after_another_card_went_out() {
        let mut retries = Retries::default();
        retries.failed(1, true);
        let rounds = [(false, true, 0), (true, false, 0), (true, true, 1), (false, true, 1), (true, true, 2)];
        for (is_proof, was_refused, strikes) in rounds {
            retries.passed(2, is_proof);
            assert_eq!(retries.failed(1, was_refused), strikes);
        }
    }
}
