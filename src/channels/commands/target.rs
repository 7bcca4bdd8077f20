//! Which session a command is for.

use super::{Command, choice, split_word};
use crate::{
    bridge::Work,
    config::say,
    model::{Card, Session},
};
use anyhow::{Result, ensure};

/// What a command takes after the session's name.
#[derive(Clone, Copy, PartialEq)]
pub enum Words {
    None,
    Optional,
    Required,
}

pub enum Found {
    Session(Box<Session>),
    Choice(Box<Card>),
}

impl Command {
    /// Takes the session's name off the command's words, if it is there.
    pub(super) fn find_session(&mut self, work: &Work, words: Words) -> Result<Found> {
        let found = |session| Ok(Found::Session(Box::new(session)));
        // A mistyped name must not fall through to the default.
        if words == Words::None && !self.rest.is_empty() {
            return found(work.session_called(&self.rest)?);
        }
        ensure!(words != Words::Required || !self.rest.is_empty(), self.usage(work.config));
        let meant = work.session_meant(&self.message)?;
        let (first, after) = split_word(&self.rest);
        // Beside a quoted card, a first word that happens to be another session's name is only a word.
        let is_named = |session: &Session| {
            let by_name = session.is_live() && meant.as_ref().is_none_or(|meant| meant.id == session.id);
            !first.is_empty() && (session.id == first || by_name) && (words == Words::Optional || !after.is_empty())
        };
        if let Some(session) = work.db.session_called(first)?.filter(is_named) {
            self.rest = after.into();
            return found(session);
        }
        if let Some(session) = meant.map_or_else(|| work.obvious_session(), |meant| Ok(Some(meant)))? {
            return found(session);
        }
        let sessions = work.targets()?;
        ensure!(!sessions.is_empty(), say!(work.config, "none_running"));
        let options = sessions.into_iter().map(|one| (one.name, format!("/{} {} {}", self.name, one.id, self.rest)));
        Ok(Found::Choice(Box::new(choice(work.config, say!(work.config, "which_session"), options))))
    }

    pub(super) fn usage(&self, config: &crate::config::Config) -> String {
        match super::menu(config).into_iter().find(|(name, _)| *name == self.name) {
            Some((_, what)) => what,
            None => say!(config, "unknown_command", name = self.name),
        }
    }
}
