//! A reply's life: queued, sent, and then delivered or not. Its sender is told at each turn.

use super::{Work, views};
use crate::{
    agents::{self, Outside},
    config::say,
    model::*,
};
use anyhow::{Result, ensure};
use serde_json::json;

pub const REPLY_LIMIT: usize = 20_000;
const QUEUE_LIMIT: usize = 50;

const CLEARED: &str = "reply_cleared";

/// A queued prompt follows a turn that finished, but not one that failed or was interrupted after it was queued.
fn is_due(reply: &Reply, session: &Session) -> bool {
    let has_finished = session.state == State::Waiting && session.wait_card.is_some();
    let is_idle = session.state != State::Working && (has_finished || reply.created_at > session.since);
    reply.manner != Manner::AfterTurn || reply.state == ReplyState::Sending || is_idle
}

impl Work<'_> {
    pub fn can_reply(&self, session: &Session) -> bool {
        let has_other_way = agents::of(session.agent).capabilities().outside_tmux != Outside::Unreachable;
        session.task
            || session.terminal().is_some()
            || (has_other_way && session.origin.process.is_some() && !session.origin.headless)
    }

    /// Queues a message for a session.
    pub fn send(&self, session: &Session, message: Message) -> Result<Reply> {
        self.send_as(session, message, Manner::Now)
    }

    pub fn send_as(&self, session: &Session, mut message: Message, manner: Manner) -> Result<Reply> {
        if session.task && !session.is_live() {
            let mut session = Session { seen_at: now(), ..session.clone() };
            self.bring_to_life(&mut session)?;
            self.db.save_session(&session)?;
            return self.send_as(&session, message, manner);
        }
        // Only a paste can attach an image; elsewhere the agent is told where it is.
        if session.terminal().is_none() {
            message.files.append(&mut message.images);
        }
        let files =
            std::mem::take(&mut message.files).into_iter().map(|file| format!("\nAttached file: {}", file.display()));
        message.text = agents::typeable(&format!("{}{}", message.text, files.collect::<String>()));
        if manner == Manner::Command {
            ensure!(session.terminal().is_some(), say!(self.config, "no_pane", name = session.name));
            ensure!(
                message.text.trim_start_matches('/').starts_with(char::is_alphanumeric),
                say!(self.config, "usage_cmd")
            );
            message.text = format!("/{}", text::one_line(message.text.trim_start_matches('/'), usize::MAX));
        }
        ensure!(!message.text.is_empty() || message.has_files(), say!(self.config, "reply_empty"));
        ensure!(message.text.chars().count() <= REPLY_LIMIT, say!(self.config, "reply_too_long", limit = REPLY_LIMIT));
        let waiting = self.db.open_replies_of(&session.id)?;
        ensure!(waiting.len() < QUEUE_LIMIT, say!(self.config, "queue_full", name = session.name, limit = QUEUE_LIMIT));
        let mut reply = Reply {
            id: random_id(10),
            session: session.id.clone(),
            message,
            created_at: now(),
            manner,
            ..Reply::default()
        };
        match waiting.iter().find(|earlier| !earlier.note.is_empty() && is_due(earlier, session)) {
            _ if !session.is_live() => self.report(&mut reply, ReplyState::Failed, "reply_ended")?,
            _ if !self.can_reply(session) => self.report(&mut reply, ReplyState::Failed, "reply_no_terminal")?,
            _ if !is_due(&reply, session) => self.report(&mut reply, ReplyState::Queued, "queued_turn")?,
            _ if session.task && session.origin.process.is_some() => {
                self.report(&mut reply, ReplyState::Queued, "queued_turn")?
            }
            Some(_) => self.report(&mut reply, ReplyState::Queued, "queued_behind")?,
            None => self.db.save_reply(&reply)?,
        }
        Ok(reply)
    }

    /// The reply to deliver now. One that waits for a turn to finish holds up no other.
    pub fn next_reply(&self, session: &Session) -> Result<Option<Reply>> {
        Ok(self.db.open_replies_of(&session.id)?.into_iter().find(|reply| is_due(reply, session)))
    }

    /// Drops the prompts that wait for a turn to finish.
    pub fn clear_queue(&self, session: &Session) -> Result<()> {
        let all = self.db.open_replies_of(&session.id)?.into_iter();
        let mut queued = all.filter(|reply| reply.state == ReplyState::Queued && reply.manner == Manner::AfterTurn);
        queued.try_for_each(|mut reply| self.report(&mut reply, ReplyState::Failed, CLEARED))
    }

    /// What the sender can do about the news `key`.
    fn ways_on(&self, session: &Session, reply: &Reply, key: &str) -> Vec<Vec<Action>> {
        let (label, command) = match key {
            "reply_ended" if self.can_resume(session) => ("button_resume", format!("/revive {}", reply.id)),
            "queued_screen" | "queued_starting" | "command_sent" => {
                ("button_screen", format!("/screen {}", session.id))
            }
            _ => return Vec::new(),
        };
        vec![vec![self.button(label, Verb::Once(command))]]
    }

    /// Moves a reply to `state`, and tells its sender in the words of the template `key`.
    pub fn report(&self, reply: &mut Reply, state: ReplyState, key: &str) -> Result<()> {
        let session = self.session_called(&reply.session)?;
        (reply.state, reply.note) = (state, say!(self.config, key, name = session.name));
        let actions = self.ways_on(&session, reply, key);
        let notice = Card { session: Some(session.id.clone()), actions, ..Card::notice(&reply.note) };
        let failed = matches!(state, ReplyState::Failed | ReplyState::Unconfirmed);
        // An edit makes no sound, and a failure must be noticed.
        let is_alarming = failed && key != CLEARED;
        if let Some(receipt) = reply.receipt {
            let actions = if is_alarming { Vec::new() } else { notice.actions.clone() };
            self.amend(receipt, |card| {
                *card = Card { to: card.to.take(), silent: card.silent, actions, ..notice.clone() }
            })?;
        }
        if reply.receipt.is_none() || is_alarming {
            reply.receipt = Some(self.post(Card { silent: !failed, ..reply.message.answer(notice) })?);
        }
        if !state.is_open() {
            let data = json!({ "reply": views::reply(reply), "session": views::session(&session, &[]) });
            self.log(if failed { "reply.failed" } else { "reply.delivered" }, Some(&session.id), data)?;
        }
        self.db.save_reply(reply)
    }

    /// The agent has taken a prompt. If it is the reply being sent, that is the proof of delivery.
    pub(super) fn confirm_reply(&self, session: &Session, prompt: &str) -> Result<Option<Reply>> {
        let prompt = text::squeeze(prompt);
        let is_it =
            |reply: &Reply| reply.state == ReplyState::Sending && prompt.contains(&text::squeeze(&reply.message.text));
        match self.db.open_replies_of(&session.id)?.into_iter().find(is_it) {
            Some(mut reply) => self.report(&mut reply, ReplyState::Delivered, "reply_delivered").map(|()| Some(reply)),
            None => Ok(None),
        }
    }

    pub(super) fn fail_queued_replies(&self, session: &Session) -> Result<()> {
        let mut queued =
            self.db.open_replies_of(&session.id)?.into_iter().filter(|reply| reply.state == ReplyState::Queued);
        queued.try_for_each(|mut reply| self.report(&mut reply, ReplyState::Failed, "reply_ended"))
    }
}
