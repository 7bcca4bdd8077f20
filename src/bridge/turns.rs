//! A turn's start and end.

use super::{Work, tally::Tally};
use crate::{agents, config::say, model::*};
use anyhow::Result;
use serde_json::json;

/// How a turn ended.
#[derive(Clone, Default)]
pub struct Ending {
    pub message: String,
    pub failed: bool,
    /// In US dollars, where the agent reports it.
    pub cost: Option<f64>,
}

impl Work<'_> {
    pub(super) fn tally(&self, session: &Session) -> Option<Tally> {
        session
            .transcript_path
            .as_ref()
            .map_or(Some(Tally::default()), |path| self.tallies.at_once(session.agent, path))
    }

    pub(super) fn prompted(&self, session: &mut Session, at: Time, text: &str, human: bool) -> Result<()> {
        let reply = self.confirm_reply(session, text)?;
        let prompt = if human { Some(text) } else { reply.as_ref().map(|reply| reply.message.text.as_str()) };
        if prompt.is_some() {
            // An interrupted turn ends without any event, so a person's prompt always starts the clock again.
            (session.turn_started, session.warming_up) = (Some(at), false);
            self.dialogs_are_gone(session, Decision::Desk { ran: false }, &Actor::desk())?;
            self.follow_progress(session, reply.as_ref())?;
        }
        // Nobody has read the answer to the queued prompt before this one, so its card must still go out.
        if reply.as_ref().is_some_and(|reply| reply.manner == Manner::AfterTurn) {
            self.close_wait(session, false)?;
        }
        self.working(session, at, prompt)
    }

    pub(super) fn confirm_late(&self, envelope: &Envelope, signal: &Signal, prompt: &str) -> Result<()> {
        self.known_session(envelope, signal)?.map_or(Ok(()), |session| self.confirm_reply(&session, prompt).map(drop))
    }

    pub fn working(&self, session: &mut Session, at: Time, prompt: Option<&str>) -> Result<()> {
        if session.state == State::Working && prompt.is_none() {
            return Ok(());
        }
        session.turn_started.get_or_insert(at);
        self.close_wait(session, true)?;
        self.enter(
            session,
            State::Working,
            "session.working",
            json!({ "prompt": prompt.map(|text| text::clip(text, 8000)) }),
        )
    }

    /// Whoever interrupted it knows, so there is no card.
    pub(super) fn interrupted(&self, session: &mut Session) -> Result<()> {
        if session.state != State::Working {
            return Ok(());
        }
        session.turn_started = None;
        self.follow_progress(session, None)?;
        let context = self.context("", session.last_tool.as_deref(), None);
        self.enter(
            session,
            State::Waiting,
            "session.waiting",
            json!({ "context": context, "turn_seconds": null, "interrupted": true }),
        )
    }

    pub fn stopped(&self, session: &mut Session, at: Time, Ending { message, failed, cost }: Ending) -> Result<()> {
        self.follow_progress(session, None)?;
        let took = session.turn_started.take().and_then(|started| (at - started).to_std().ok());
        let tally = self.tally(session);
        let message = tally.as_ref().filter(|_| message.is_empty()).map_or(message, |tally| tally.last_text.clone());
        session.last_message = text::clip(&message, 8000);
        let context = self.context(&session.last_message, session.last_tool.as_deref(), tally.as_ref());
        let (state, event, kind, title, body) = match failed {
            false => (State::Waiting, "session.waiting", CardKind::Stop, "stop_title", Block::Markdown(message)),
            true => (State::Failed, "session.failed", CardKind::Failure, "failure_title", Block::Text(message)),
        };
        self.close_wait(session, false)?;
        self.enter(
            session,
            state,
            event,
            json!({ "context": context, "turn_seconds": took.map(|took| took.as_secs()), "cost_usd": cost }),
        )?;
        if session.nested {
            return Ok(());
        }
        let card = Card {
            kind,
            title: say!(self.config, title, name = session.name),
            subtitle: self.place(session, took.map(text::duration))
                + &cost.map_or(String::new(), |cost| format!(" · {}", text::dollars(cost))),
            blocks: vec![body],
            footer: say!(self.config, if self.can_reply(session) { "stop_hint" } else { "stop_no_reply" }),
            takes_replies: self.can_reply(session),
            session: Some(session.id.clone()),
            ..Card::default()
        };
        session.wait_card = Some(self.alert(Some(session), card)?);
        Ok(())
    }

    /// The line under a card's title.
    pub(super) fn place(&self, session: &Session, took: Option<String>) -> String {
        let folder = session.project.file_name().unwrap_or_default().to_string_lossy();
        say!(
            self.config,
            "place",
            project = folder,
            host = session.host,
            agent = agents::of(session.agent).title(),
            took = took
        )
    }
}
