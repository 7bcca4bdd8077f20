//! Putting what a member says in the hub's terms. Its ids end in its name, so it can speak for no other machine.

use crate::{
    bridge::{
        Work,
        views::{Happening, ReplyView, RequestView, SessionView},
    },
    model::{Machine, Time},
};

/// The member that something has come from.
pub struct Afar<'a> {
    pub work: &'a Work<'a>,
    pub machine: &'a Machine,
}

/// As hailer's own ids and names are.
pub(super) fn plain(text: &str) -> String {
    text.chars().take(64).map(|c| if c.is_alphanumeric() || "._-".contains(c) { c } else { '-' }).collect()
}

impl Afar<'_> {
    pub fn id(&self, id: &mut String) {
        *id = format!("{}@{}", plain(id), self.machine.name);
    }

    /// A session's name gets its machine's only where another session has it too. `id` is already the hub's.
    pub fn name(&self, name: &mut String, id: &str) {
        *name = plain(name);
        if self.work.db.is_name_shared(name, id).unwrap_or(true) {
            self.id(name);
        }
    }

    pub fn time(&self, time: &mut Time) {
        *time = self.machine.our_time(*time);
    }

    pub fn session(&self, session: &mut SessionView) {
        self.id(&mut session.id);
        self.name(&mut session.name, &session.id);
        self.time(&mut session.since);
        session.host.clone_from(&self.machine.name);
    }

    pub fn request(&self, request: &mut RequestView) {
        self.id(&mut request.id);
        request.session_id.iter_mut().for_each(|id| self.id(id));
        if let Some(name) = &mut request.session_name {
            self.name(name, request.session_id.as_deref().unwrap_or_default());
        }
        self.time(&mut request.opened_at);
        request.settlement.iter_mut().for_each(|settlement| self.time(&mut settlement.at));
    }

    pub fn reply(&self, reply: &mut ReplyView) {
        self.id(&mut reply.id);
        self.id(&mut reply.session_id);
        self.time(&mut reply.written_at);
    }

    pub(super) fn happening(&self, happening: &mut Happening) {
        match happening {
            Happening::Opened { request, session } | Happening::Settled { request, session } => {
                self.request(request);
                session.iter_mut().for_each(|session| self.session(session));
            }
            Happening::Delivered { reply, session } | Happening::NotDelivered { reply, session } => {
                self.reply(reply);
                self.session(session);
            }
            Happening::Waiting(wait) | Happening::Failed(wait) => self.session(&mut wait.session),
            Happening::Started { session }
            | Happening::Working { session, .. }
            | Happening::Ended { session }
            | Happening::Edited { session, .. }
            | Happening::KeyPressed { session, .. } => self.session(session),
        }
    }
}
