//! A reply's life: queued, sent, and then delivered or not. Its sender is told at each turn.

use super::{Work, views};
use crate::{agents, config::say, model::*};
use anyhow::{Result, ensure};
use serde_json::json;

pub const REPLY_LIMIT: usize = 20_000;
const QUEUE_LIMIT: usize = 50;

impl Work<'_> {
    pub fn can_reply(&self, session: &Session) -> bool {
        session.terminal().is_some()
    }

    /// Queues a message for a session.
    pub fn send(&self, session: &Session, mut message: Message) -> Result<Reply> {
        let files =
            std::mem::take(&mut message.files).into_iter().map(|file| format!("\nAttached file: {}", file.display()));
        message.text = agents::typeable(&format!("{}{}", message.text, files.collect::<String>()));
        ensure!(!message.text.is_empty() || message.has_files(), say!(self.config, "reply_empty"));
        ensure!(message.text.chars().count() <= REPLY_LIMIT, say!(self.config, "reply_too_long", limit = REPLY_LIMIT));
        let waiting = self.db.open_replies_of(&session.id)?;
        ensure!(waiting.len() < QUEUE_LIMIT, say!(self.config, "queue_full", name = session.name, limit = QUEUE_LIMIT));
        let mut reply =
            Reply { id: random_id(10), session: session.id.clone(), message, created_at: now(), ..Reply::default() };
        match waiting.iter().find(|earlier| !earlier.note.is_empty()) {
            _ if !session.is_live() => self.report(&mut reply, ReplyState::Failed, "reply_ended")?,
            _ if !self.can_reply(session) => self.report(&mut reply, ReplyState::Failed, "reply_no_terminal")?,
            Some(_) => self.report(&mut reply, ReplyState::Queued, "queued_behind")?,
            None => self.db.save_reply(&reply)?,
        }
        Ok(reply)
    }

    /// Moves a reply to `state`, and tells its sender in the words of the template `key`.
    pub(super) fn report(&self, reply: &mut Reply, state: ReplyState, key: &str) -> Result<()> {
        let session = self.session_called(&reply.session)?;
        (reply.state, reply.note) = (state, say!(self.config, key, name = session.name));
        let notice = Card { session: Some(session.id.clone()), ..Card::notice(&reply.note) };
        let failed = matches!(state, ReplyState::Failed | ReplyState::Unconfirmed);
        if let Some(receipt) = reply.receipt {
            self.amend(receipt, |card| card.blocks.clone_from(&notice.blocks))?;
        }
        // An edit makes no sound, and a failure must be noticed.
        if reply.receipt.is_none() || failed {
            reply.receipt = Some(self.post(Card { silent: !failed, ..reply.message.answer(notice) })?);
        }
        if !state.is_open() {
            let data = json!({ "reply": views::reply(reply), "session": views::session(&session, &[]) });
            self.log(if failed { "reply.failed" } else { "reply.delivered" }, Some(&session.id), data)?;
        }
        self.db.save_reply(reply)
    }

    /// The agent has taken a prompt. If it is the reply being sent, that is the proof of delivery.
    pub(super) fn confirm_reply(&self, session: &Session, prompt: &str) -> Result<()> {
        let prompt = text::squeeze(prompt);
        let is_it =
            |reply: &Reply| reply.state == ReplyState::Sending && prompt.contains(&text::squeeze(&reply.message.text));
        match self.db.open_replies_of(&session.id)?.into_iter().find(is_it) {
            Some(mut reply) => self.report(&mut reply, ReplyState::Delivered, "reply_delivered"),
            None => Ok(()),
        }
    }

    pub(super) fn fail_queued_replies(&self, session: &Session) -> Result<()> {
        let mut queued =
            self.db.open_replies_of(&session.id)?.into_iter().filter(|reply| reply.state == ReplyState::Queued);
        queued.try_for_each(|mut reply| self.report(&mut reply, ReplyState::Failed, "reply_ended"))
    }
}
