//! Which session a command is for.

use super::{Command, split_word};
use crate::{
    bridge::{Work, machines, replies},
    config::say,
    model::{Card, Session, split_machine},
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
        let meant = replies::session_meant(work, &self.message)?;
        let (first, after) = split_word(&self.rest);
        // Beside a quoted card, a first word that happens to be another session's name is only a word.
        let is_named = |session: &Session| {
            let by_name = session.is_live() && meant.as_ref().is_none_or(|meant| meant.id == session.id);
            !first.is_empty() && (session.id == first || by_name) && (words == Words::Optional || !after.is_empty())
        };
        let named = match machines::find(work, first) {
            // Several machines have that name, and the card says which is meant.
            Err(_) if meant.is_some() => meant.clone().filter(|meant| meant.name.split('@').next() == Some(first)),
            found => found?,
        };
        // `shop@gpubx` is a slip, and its words are not meant for the default. `me@example.com` is only a word.
        let parts = split_machine(first).filter(|_| named.is_none() && work.config.is_hub());
        if let Some((name, _)) = parts
            && work.db.is_name_shared(name, "")?
        {
            machines::owner_of(work, first)?;
            return found(work.session_called(first)?);
        }
        if let Some(session) = named.filter(is_named) {
            self.rest = after.into();
            return found(session);
        }
        if let Some(session) = meant.map_or_else(|| replies::obvious_session(work), |meant| Ok(Some(meant)))? {
            return found(session);
        }
        let sessions = replies::targets(work)?;
        ensure!(!sessions.is_empty(), say!(work.config, "none_running"));
        let option = |one: &Session| {
            Ok((machines::name_in_fleet(work, one)?, format!("/{} {} {}", self.name, one.id, self.rest)))
        };
        let options = sessions.iter().map(option).collect::<Result<Vec<_>>>()?;
        Ok(Found::Choice(Box::new(self.instead(work.config, say!(work.config, "which_session"), options))))
    }

    pub(super) fn usage(&self, config: &crate::config::Config) -> String {
        match super::menu(config).into_iter().find(|(name, _)| *name == self.name) {
            Some((_, what)) => what,
            None => say!(config, "unknown_command", name = self.name),
        }
    }
}
