//! Answering a request that no hook waits for: one key, sent once, and only into that request's own dialog.

use super::{Bridge, Work, typist::DESK_PAUSE};
use crate::{
    agents::{self, Dialog},
    config::say,
    model::*,
    store::Topic,
    terminal::tmux,
};
use anyhow::Result;
use std::time::Duration;
use tokio::time::{Instant, sleep};

/// Agents ignore keys in a dialog's first moments, so it must look the same twice, this far apart.
const STEADY_FOR: Duration = Duration::from_millis(500);
const FIND_WITHIN: Duration = Duration::from_secs(8);
const CLOSE_WITHIN: Duration = Duration::from_secs(6);

enum Sight {
    Mine(Dialog),
    /// Another request's dialog comes first.
    Theirs,
    Nothing,
}

impl Bridge {
    pub(super) async fn key_wanted(&self, id: &str) {
        let mut watch = self.store.watch(Topic::Requests);
        while self.still_open(id).is_ok_and(|open| open.is_some_and(|(request, _)| request.draft.pressing.is_none())) {
            watch.changed().await;
        }
    }

    /// The line that says how an answer went, once any key for it has been pressed.
    pub async fn key_outcome(&self, id: &str) -> Result<String> {
        let mut watch = self.store.watch(Topic::Requests);
        loop {
            match self.look(|work| work.request_called(id))? {
                Request { settled: Some(settled), .. } => return self.look(|work| Ok(work.outcome_line(&settled))),
                request if request.draft.pressing.is_none() => anyhow::bail!(say!(self.config(), "key_no_dialog")),
                _ => watch.changed().await,
            }
        }
    }

    async fn sight(&self, session: &Session, request: &Request) -> Result<Sight> {
        let screen = self.own_screen(session).await.ok().filter(|(_, screen)| !screen.synchronized);
        let Some(dialog) = screen.and_then(|(_, screen)| agents::of(session.agent).dialog(&screen)) else {
            return Ok(Sight::Nothing);
        };
        let open = self.store.read(|db| db.open_requests_of(&session.id))?;
        let is_rival = |other: &Request| other.call != request.call && dialog.might_ask_about(&other.call);
        Ok(match (dialog.asks_about(&request.call), open.iter().any(is_rival)) {
            (true, false) => Sight::Mine(dialog),
            (false, true) => Sight::Theirs,
            _ => Sight::Nothing,
        })
    }

    /// Carries out the answer that waits to be pressed, if there is one.
    pub(super) async fn press_in_dialog(&self, id: &str) -> Result<()> {
        let (mut deadline, mut earlier) = (Instant::now() + FIND_WITHIN, None);
        while let Some((request, Some(session))) = self.still_open(id)? {
            let (Some(answer), Some(pane)) = (&request.draft.pressing, &session.origin.pane) else { break };
            let is_desk_busy = tmux::idle_time(pane).await.is_some_and(|idle| idle < DESK_PAUSE);
            let keyboard = self.keyboards.take(pane).await;
            match self.sight(&session, &request).await? {
                // Only a restart leaves a request in this state, and nothing says whether the key went.
                Sight::Mine(_) if request.draft.key_sent => return self.give_up(id, "key_not_taken"),
                _ if request.draft.key_sent => return self.key_was_taken(id),
                Sight::Mine(dialog) if earlier.as_ref() == Some(&dialog) && !is_desk_busy => {
                    let _step = self.under_way().await;
                    let key = if answer.decision.allows() { dialog.allow_key } else { "Escape" };
                    if !self.work(|work| work.claim_key(id))? || tmux::press(pane, key).await.is_err() {
                        return self.give_up(id, "key_not_taken");
                    }
                    drop(keyboard);
                    return self.await_closing(&session, id, &dialog).await;
                }
                Sight::Mine(dialog) => (deadline, earlier) = (Instant::now() + FIND_WITHIN, Some(dialog)),
                Sight::Theirs => (deadline, earlier) = (Instant::now() + FIND_WITHIN, None),
                Sight::Nothing if Instant::now() > deadline => return self.give_up(id, "key_no_dialog"),
                Sight::Nothing => earlier = None,
            }
            drop(keyboard);
            self.look_at_desk(id).await?;
            sleep(STEADY_FOR).await;
        }
        Ok(())
    }

    async fn await_closing(&self, session: &Session, id: &str, dialog: &Dialog) -> Result<()> {
        let deadline = Instant::now() + CLOSE_WITHIN;
        while Instant::now() < deadline {
            let screen = self.own_screen(session).await;
            if screen.ok().and_then(|(_, screen)| agents::of(session.agent).dialog(&screen)).as_ref() != Some(dialog) {
                return self.key_was_taken(id);
            }
            sleep(Duration::from_millis(50)).await;
        }
        self.give_up(id, "key_not_taken")
    }

    /// The answer that the key carried takes the desk's place.
    fn key_was_taken(&self, id: &str) -> Result<()> {
        self.settle_if_open(id, Decision::Desk { ran: false }, Actor::desk())
    }

    /// Opens the request again, and says why.
    fn give_up(&self, id: &str, why: &str) -> Result<()> {
        self.work(|work| {
            work.if_open(id, |mut request| {
                let by = std::mem::take(&mut request.draft).pressing.map(|answer| answer.by).unwrap_or_default();
                work.redraw_request(&request)?;
                // A rule's request has had no card so far.
                work.release_held(request.card)?;
                let to = Some(Recipient { channel: by.channel, ..Recipient::default() });
                work.post(Card { to, session: request.session, ..Card::notice(say!(work.config, why)) }).map(drop)
            })
        })
    }
}

impl Work<'_> {
    /// Whether its dialog can be recognised, and reached.
    pub(super) fn can_press(&self, request: &Request) -> Result<bool> {
        Ok(is_pressable(request, self.session_of(request)?.as_ref()))
    }

    pub(super) fn start_pressing(&self, mut request: Request, decision: Decision, by: Actor) -> Result<String> {
        request.draft.pressing = Some(Settlement { decision, by, at: now() });
        self.redraw_request(&request).map(|()| say!(self.config, "pressing"))
    }

    fn claim_key(&self, id: &str) -> Result<bool> {
        let Some(mut request) = self.db.request(id)?.filter(|request| request.settled.is_none()) else {
            return Ok(false);
        };
        request.draft.key_sent = true;
        self.db.save_request(&request).map(|()| true)
    }

    /// What a hook's answer would have carried, and a key cannot.
    pub(super) fn after_key(&self, request: &Request, Settlement { decision, by, .. }: &Settlement) -> Result<()> {
        self.remember(request, decision, by)?;
        let (Decision::Deny { reason, .. }, Some(mut session)) = (decision, self.session_of(request)?) else {
            return Ok(());
        };
        // Esc ends the turn, and with it the dialogs that were next.
        if request.subagent.is_none() {
            self.dialogs_are_gone(&session, Decision::Deny { reason: None, stop: true }, by)?;
            self.interrupted(&mut session)?;
            self.db.save_session(&session)?;
        }
        let message = reason.clone().map(|text| Message { from: by.clone(), text, ..Message::default() });
        // A reason that cannot be queued must not undo a denial that has happened.
        message.map(|message| self.send(&session, message));
        Ok(())
    }

    /// Settles the main agent's requests that only a dialog was keeping open.
    pub(super) fn dialogs_are_gone(&self, session: &Session, decision: Decision, by: &Actor) -> Result<()> {
        for id in self
            .db
            .open_requests_of(&session.id)?
            .iter()
            .filter(|one| one.let_go && one.subagent.is_none())
            .map(|one| &one.id)
        {
            self.if_open(id, |request| self.settle(request, decision.clone(), by.clone()).map(drop))?;
        }
        Ok(())
    }
}

pub(super) fn is_pressable(request: &Request, session: Option<&Session>) -> bool {
    matches!(request.ask, Ask::Permission { .. })
        && request.call.act != Act::Other
        && session.is_some_and(|session| session.terminal().is_some())
}
