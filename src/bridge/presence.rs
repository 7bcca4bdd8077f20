//! When an alert goes out, and how loudly. Holding one may delay it, never lose it.

use super::{Bridge, Work, survive};
use crate::{
    config::{OnTimeout, say},
    model::*,
    store::{Timer, Topic},
    terminal::{process, tmux},
};
use anyhow::Result;
use std::{sync::Arc, time::Duration};

const MUTED_UNTIL: &str = "muted_until";
/// A held alert is looked at this often, since detaching or switching windows also means away.
const LOOK_EVERY: Duration = Duration::from_secs(3);
/// A sleep does not count the time that a laptop is suspended, so none is longer than this.
const LONGEST_SLEEP: Duration = Duration::from_secs(10);

pub(super) fn last_key_outside_tmux(session: &Session) -> Option<Time> {
    let agent = session.origin.process.filter(|_| !session.origin.headless)?;
    if session.origin.shared {
        process::last_input_of_clients(agent, &session.project)
    } else {
        process::last_input(agent)
    }
}

impl Bridge {
    /// How much longer the person counts as being at this session's desk.
    pub(super) async fn at_desk(&self, session: &Session) -> Option<Duration> {
        let idle = match &session.origin.pane {
            Some(pane) => tmux::idle_time(pane).await?,
            None => since(last_key_outside_tmux(session)?),
        };
        self.config().presence.away_after.0.checked_sub(idle).filter(|left| !left.is_zero())
    }

    pub(super) async fn run_timers(self: Arc<Self>) {
        let mut watch = self.store.watch(Topic::Timers);
        let mut last_look = (now(), std::time::Instant::now());
        loop {
            // A clock that was set back would hold the earlier alerts for as long.
            let (wall, steady) = std::mem::replace(&mut last_look, (now(), std::time::Instant::now()));
            if let Ok(lost) = (wall + steady.elapsed() - now()).to_std()
                && lost > LONGEST_SLEEP
            {
                survive(self.store.write(|db| db.bring_timers_forward(lost))).await;
            }
            match self.store.read(|db| db.next_timer()) {
                Ok(None) => {
                    watch.changed().await;
                    last_look = (now(), std::time::Instant::now());
                }
                Ok(Some((id, due, timer))) => match (due - now()).to_std() {
                    Ok(wait) => watch.changed_within(wait.min(LONGEST_SLEEP)).await,
                    Err(_) => survive(self.fire(id, timer).await).await,
                },
                Err(error) => survive(Err(error)).await,
            }
        }
    }

    async fn fire(&self, id: i64, timer: Timer) -> Result<()> {
        let session = self.store.read(|db| {
            let session = match &timer {
                Timer::Release(card) => db.card(*card)?.filter(|card| !card.obsolete).and_then(|card| card.session),
                Timer::Remind(request) => {
                    db.request(request)?.filter(|one| one.settled.is_none()).and_then(|one| one.session)
                }
                Timer::Expire(_) | Timer::Progress(_) => None,
            };
            session.map_or(Ok(None), |id| db.session(&id))
        })?;
        // A guess will do here, where a wrong one only sends an alert sooner.
        let session = session.filter(|session| !session.origin.pane.as_ref().is_some_and(tmux::looks_detached));
        let hold = if let Some(session) = &session { self.at_desk(session).await } else { None };
        self.work(|work| {
            work.db.clear_timer(id)?;
            match (&timer, hold) {
                (_, Some(left)) => work.db.set_timer(now() + left.min(LOOK_EVERY), &timer),
                (Timer::Progress(session), None) => work.show_progress(session),
                (Timer::Release(card), None) => work.release_held(*card),
                (Timer::Remind(request), None) => work.if_open(request, |request| work.remind(&request)),
                (Timer::Expire(request), None) => work.if_open(request, |request| work.expire(request)),
            }
        })
    }
}

impl Work<'_> {
    /// Posts a card that calls the owner to a session, unless they are already there.
    pub fn alert(&self, session: Option<&Session>, card: Card) -> Result<CardId> {
        let id = self.store_card(card)?;
        match session.is_some_and(|session| session.origin.pane.is_some() || session.origin.shared)
            && self.config.presence.away_after.if_set().is_some()
        {
            true => self.db.set_timer(now(), &Timer::Release(id))?,
            false => self.release_held(id)?,
        }
        Ok(id)
    }

    pub(super) fn release_held(&self, id: CardId) -> Result<()> {
        let Some(card) = self.db.card(id)?.filter(|card| !card.obsolete) else { return Ok(()) };
        if card.follows.map_or(Ok(None), |leader| self.db.card(leader))?.is_some_and(|leader| leader.obsolete) {
            return Ok(());
        }
        if let Some((request, delay)) = card.request.clone().zip(self.config.presence.remind_after.if_set()) {
            self.db.set_timer(now() + delay, &Timer::Remind(request))?;
        }
        self.release(id, card)
    }

    fn remind(&self, request: &Request) -> Result<()> {
        let Some(original) = self.db.card(request.card)? else { return Ok(()) };
        let text =
            say!(self.config, "reminder", waited = text::duration(since(request.opened_at)), title = original.title);
        // It carries the request, so that replying to it answers.
        let Card { kind, session, request, .. } = original;
        self.post(Card { kind, session, request, ..Card::notice(text) }).map(drop)
    }

    fn expire(&self, request: Request) -> Result<()> {
        match self.config.presence.on_timeout {
            OnTimeout::Deny if request.let_go && self.can_press(&request)? && request.draft.pressing.is_none() => {
                self.start_pressing(request, Decision::deny(None), Actor::new("hailer", "timeout")).map(drop)
            }
            OnTimeout::Deny if !request.let_go && request.session.is_some() => {
                let denial = Decision::deny(Some("Nobody answered in time, so this was denied.".into()));
                self.settle(request, denial, Actor::new("hailer", "timeout")).map(drop)
            }
            _ => self.let_go(request),
        }
    }

    /// Cards still arrive, but without a sound. None ends the mute.
    pub fn mute(&self, span: Option<Duration>) -> Result<String> {
        let Some(span) = span else { return self.db.clear_setting(MUTED_UNTIL).map(|()| say!(self.config, "unmuted")) };
        self.db.set_setting(MUTED_UNTIL, &(now() + span))?;
        Ok(say!(self.config, "muted", span = text::duration(span)))
    }

    pub(super) fn is_quiet(&self) -> Result<bool> {
        let by_clock = self.config.presence.quiet_hours.is_some_and(|hours| hours.contain(chrono::Local::now().time()));
        Ok(by_clock || self.db.setting::<Time>(MUTED_UNTIL)?.is_some_and(|until| now() < until))
    }
}
