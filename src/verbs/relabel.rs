//! Putting a member's result in the hub's terms, so that its ids and names lead back to that member.

use super::{
    conversations::Conversation,
    create_token::NewToken,
    deliveries::Delivery,
    get::File,
    grants::Grant,
    invite::Invited,
    machines::MachineView,
    notify::Notified,
    projects::Project,
    retry_webhooks::Retried,
    session::SessionDetails,
    sign_in_link::Links,
    status::Service,
    verb::{Note, Revoked},
    waiting::Wait,
    webhooks::Webhook,
};
use crate::{
    assistant::{Summary, routing::Fit},
    bridge::{
        desk::{Choice, Painted},
        machines,
        machines::Afar,
        replies,
        sessions::{Finished, Listing, News},
        views::{AuditLine, ReplyView, RequestView},
    },
    model::{Entry, Event, Snapshot},
    schedule::ScheduleView,
    search::Hit,
    second_factor::Enrolment,
    store::Token,
    terminal::git::Changes,
    usage::Report,
};
use anyhow::Result;

pub trait Relabel {
    fn relabel(&mut self, _from: &Afar) -> Result<()> {
        Ok(())
    }
}

// These hold no id, no name and no time.
impl Relabel for () {}
impl Relabel for Option<u64> {}
impl Relabel for String {}
impl Relabel for Changes {}
impl Relabel for Choice {}
impl Relabel for Finished {}
impl Relabel for Listing {}
impl Relabel for File {}
impl Relabel for Painted {}
impl Relabel for Snapshot {}
impl Relabel for Summary {}

// These never come from a member.
impl Relabel for AuditLine {}
impl Relabel for Delivery {}
impl Relabel for Event {}
impl Relabel for Hit {}
impl Relabel for Invited {}
impl Relabel for Links {}
impl Relabel for MachineView {}
impl Relabel for NewToken {}
impl Relabel for Notified {}
impl Relabel for Option<Enrolment> {}
impl Relabel for Retried {}
impl Relabel for Service {}
impl Relabel for Token {}
impl Relabel for Webhook {}

impl<T: Relabel> Relabel for Vec<T> {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        self.iter_mut().try_for_each(|one| one.relabel(from))
    }
}

impl Relabel for Note {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        self.id.iter_mut().for_each(|id| from.id(id));
        Ok(())
    }
}

impl Relabel for Revoked {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        from.id(&mut self.id);
        Ok(())
    }
}

impl Relabel for ReplyView {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        from.reply(self);
        Ok(())
    }
}

impl Relabel for RequestView {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        from.request(self);
        Ok(())
    }
}

impl Relabel for SessionDetails {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        from.session(&mut self.session);
        self.powers.is_default = replies::default_session(from.work)?.is_some_and(|one| one.id == self.session.id);
        Ok(())
    }
}

impl Relabel for Wait {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        from.time(&mut self.since);
        self.session.iter_mut().for_each(|session| from.session(session));
        self.request.iter_mut().for_each(|request| from.request(request));
        self.card = match (&self.request, &self.session) {
            (Some(request), _) => machines::card_of_request(from.work, &request.id)?,
            (None, Some(session)) => {
                let cards = machines::alerts_of(from.work, &session.id)?;
                cards.into_iter().find(|(_, card)| card.request.is_none()).map(|(id, _)| id)
            }
            (None, None) => None,
        };
        Ok(())
    }
}

impl Relabel for Grant {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        self.session_id.iter_mut().chain([&mut self.id]).for_each(|id| from.id(id));
        from.time(&mut self.at);
        Ok(())
    }
}

impl Relabel for Fit {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        from.id(&mut self.session_id);
        from.name(&mut self.session, &self.session_id);
        Ok(())
    }
}

impl Relabel for Report {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        self.quotas.iter_mut().for_each(|quota| from.id(&mut quota.account));
        for totals in &mut self.sessions {
            let id = totals.session_id.get_or_insert_default();
            from.id(id);
            from.id(&mut totals.name);
        }
        Ok(())
    }
}

impl Relabel for Project {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        from.id(&mut self.name);
        // A quotation mark would end it early in a chat command, and so take its machine's name off.
        self.path = format!("{}@{}", self.path.replace(['"', '”'], ""), from.machine.name);
        Ok(())
    }
}

impl Relabel for Entry {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        self.at.iter_mut().for_each(|at| from.time(at));
        Ok(())
    }
}

impl Relabel for ScheduleView {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        self.session.iter_mut().chain([&mut self.id]).for_each(|name| from.id(name));
        self.project.iter_mut().for_each(|path| *path = format!("{path}@{}", from.machine.name));
        self.next = self.next.map(|next| from.machine.our_coming_time(next));
        self.last.iter_mut().for_each(|last| from.time(&mut last.at));
        Ok(())
    }
}

impl Relabel for Conversation {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        [&mut self.id, &mut self.name].into_iter().for_each(|name| from.id(name));
        from.time(&mut self.at);
        Ok(())
    }
}

impl Relabel for News {
    fn relabel(&mut self, from: &Afar) -> Result<()> {
        from.session(&mut self.session);
        from.time(&mut self.since);
        self.waiting.relabel(from)
    }
}
