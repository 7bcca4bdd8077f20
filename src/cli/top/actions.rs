//! Deciding, replying and jumping, and telling the person what came of it.

use super::{
    Exit, Message,
    app::{App, Mode},
    rows::{Row, RowId},
};
use crate::{
    bridge::views::ReplyView,
    config::Paths,
    ipc::client,
    model::{Decision, Manner, ReplyState},
    terminal::jump::{self, Jump},
    verbs,
};
use anyhow::Result;
use std::io::{self, ErrorKind};

pub struct Done {
    action: u64,
    /// Of the row that it was for, which may no longer be selected.
    name: String,
    outcome: Result<Outcome>,
}

enum Outcome {
    Decided(String),
    Replied(ReplyView),
}

impl App {
    pub fn decide(&mut self, decision: Decision) {
        let Some(Row { id: RowId::Request(id), .. }) = self.selected.clone() else { return };
        self.answered = Some(RowId::Request(id.clone()));
        self.start(|paths| Ok(Outcome::Decided(client::call(paths, verbs::Decide { id, decision })?.note)));
    }

    pub fn reply(&mut self, text: String) {
        let Some(session) = self.selected.as_ref().and_then(Row::session_id).map(String::from) else { return };
        self.start(|paths| {
            client::call(paths, verbs::Send { session, text, manner: Manner::Now }).map(Outcome::Replied)
        });
    }

    fn start(&mut self, call: impl FnOnce(&Paths) -> Result<Outcome> + Send + 'static) {
        self.actions += 1;
        let (action, name) = (self.actions, self.selected.as_ref().map(Row::name).unwrap_or_default());
        self.sending = (!matches!(self.mode, Mode::Browse)).then_some(action);
        self.say(format!("{name}: sending…"));
        self.service.in_background(move |paths| Some(Message::Done(Done { action, name, outcome: call(paths) })));
    }

    pub fn done(&mut self, Done { action, name, outcome }: Done) {
        let has_worked = match outcome {
            Ok(Outcome::Decided(note)) => {
                self.say(format!("{name}: {note}"));
                true
            }
            Ok(Outcome::Replied(reply)) => self.report(name, &reply),
            Err(error) => {
                self.complain(format!("{name}: {}", failure(&error)));
                false
            }
        };
        if self.sending.take_if(|sending| *sending == action).is_some() && has_worked {
            self.browse();
        }
    }

    /// False if the reply has failed, or may have.
    fn report(&mut self, name: String, reply: &ReplyView) -> bool {
        let text = format!("{name}: {}", if reply.note.is_empty() { "Queued." } else { &reply.note });
        if matches!(reply.state, ReplyState::Failed | ReplyState::Unconfirmed) {
            self.complain(text);
            return false;
        }
        self.say(text);
        if reply.state.is_open() {
            self.queued.insert(reply.id.clone(), name);
            // Its news may have overtaken this answer.
            self.ask_after_replies();
        }
        true
    }

    pub fn ask_after_replies(&self) {
        for id in self.queued.keys().cloned() {
            self.service.in_background(|paths| {
                let reply = client::call(paths, verbs::Reply { id }).ok();
                reply.filter(|reply| !reply.state.is_open()).map(Message::ReplyEnded)
            });
        }
    }

    pub fn reply_ended(&mut self, reply: &ReplyView) {
        if let Some(name) = self.queued.remove(&reply.id) {
            self.report(name, reply);
        }
    }

    pub fn jump(&mut self) {
        let Some(row) = &self.selected else { return self.complain("Cannot jump: nothing is selected.") };
        let why = match (row.machine(), row.session.as_ref().map(|details| details.tmux.clone())) {
            (Some(machine), _) => format!("it runs on {machine}, and tmux here cannot show another machine's pane"),
            (None, None) => "`hailer ask` has no session".into(),
            (None, Some(None)) => format!("{} does not run in tmux", row.name()),
            (None, Some(Some(pane))) => {
                return self.service.in_background(|_| Some(Message::Jumped(crate::cli::block_on(jump::to(pane)))));
            }
        };
        self.complain(format!("Cannot jump: {why}."));
    }

    pub fn jumped(&mut self, jump: Result<Jump>) {
        match jump {
            Ok(Jump::Switched) => self.say("Switched to its pane."),
            Ok(Jump::Selected) => self.say("Selected its pane. No tmux client shows this one, so none was switched."),
            Ok(Jump::UnderPopup) => self.exit = Some(Exit::Quit),
            Ok(Jump::Outside(pane)) => self.exit = Some(Exit::Attach(pane)),
            Err(error) => self.complain(format!("Cannot jump: {error:#}")),
        }
    }
}

/// A service that went away in the middle of a call may have done it.
fn failure(error: &anyhow::Error) -> String {
    match error.downcast_ref().map(io::Error::kind) {
        None => format!("{error:#}"),
        Some(ErrorKind::NotFound | ErrorKind::ConnectionRefused) => "Not sent: the service is not running.".into(),
        Some(_) => "The service gave no answer, so this may or may not have been done.".into(),
    }
}
