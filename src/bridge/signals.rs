//! What each hook event causes.

use super::{Bridge, Work, tally::Tally};
use crate::{agents, config::say, model::*, terminal::process};
use anyhow::Result;
use serde_json::json;

/// What the hook should do next.
pub enum Heard {
    Done,
    /// Block the tool that is about to run.
    Refuse(String),
    Wait {
        hides_dialog: bool,
    },
}

impl Bridge {
    pub async fn hear(&self, envelope: &Envelope, signal: Signal) -> Result<Heard> {
        if matches!(signal.what, What::ToolStarting(_)) {
            self.keyboards.before_tool(envelope.origin.pane.as_ref()).await;
        }
        self.work(|work| work.hear(envelope, signal))
    }

    /// Takes in the events that were spooled while the service was away, announcing only what is still true.
    pub fn catch_up(&self, spooled: Vec<(Envelope, Signal)>) -> Result<()> {
        let moves_on = |later: &Signal, earlier: &Signal| {
            later.conversation == earlier.conversation
                && !matches!(later.what, What::Other)
                && (later.subagent == earlier.subagent || matches!(later.what, What::Ended))
        };
        self.work(|work| {
            for (index, (envelope, signal)) in spooled.iter().enumerate() {
                let is_over = spooled[index + 1..].iter().any(|(_, later)| moves_on(later, signal))
                    || envelope.origin.process.is_some_and(|process| !process::is_alive(process));
                let is_outrun =
                    work.known_session(envelope, signal)?.is_some_and(|session| session.seen_at > envelope.at);
                match signal.what {
                    What::Prompted { ref text, .. } if is_outrun => work.confirm_late(envelope, signal, text)?,
                    _ if is_outrun => {}
                    What::Stopped { .. } | What::Failed { .. } if is_over => {}
                    // Its hook has given up, so there is nothing to answer.
                    What::Asking { .. } => {}
                    // Too late for any rule: all that it still says is that the session moved on.
                    What::ToolStarting(_) => {
                        _ = work.hear(
                            envelope,
                            Signal { what: What::Prompted { text: String::new(), human: false }, ..signal.clone() },
                        )?
                    }
                    _ => _ = work.hear(envelope, signal.clone())?,
                }
            }
            Ok(())
        })
    }
}

impl Work<'_> {
    fn hear(&self, envelope: &Envelope, signal: Signal) -> Result<Heard> {
        let waiting = Heard::Wait { hides_dialog: agents::of(envelope.agent).hides_dialog(signal.subagent.is_some()) };
        if matches!(signal.what, What::Other) {
            return Ok(Heard::Done);
        }
        // A hook that lost its connection asks again under the same id.
        if self.db.request(&envelope.id)?.is_some() {
            return Ok(waiting);
        }
        let is_repeatable = matches!(signal.what, What::ToolStarting(_) | What::ToolFinished(_) | What::Asking { .. });
        if !is_repeatable && !self.db.first_sight(&format!("hook:{}", envelope.id))? {
            return Ok(Heard::Done);
        }
        let known = self.known_session(envelope, &signal)?;
        if matches!(signal.what, What::Ended) {
            return known.map_or(Ok(()), |mut session| self.end_session(&mut session)).map(|()| Heard::Done);
        }
        let mut session = self.live_session(known, envelope, &signal)?;
        let Signal { what, subagent, cwd, .. } = signal;
        // Read as it grows, so that little is left when the turn ends. Never while a card or a tool is waiting.
        if !matches!(what, What::ToolStarting(_) | What::Asking { .. }) {
            session.message_count = self.tally(&session).map(|tally| tally.messages);
        }
        let mut heard = Heard::Done;
        let (id, asker) = (session.id.clone(), subagent.clone());
        let request = |call, ask| Request {
            session: Some(id),
            subagent: asker,
            cwd,
            ..Request::new(envelope.id.clone(), call, ask, envelope.hook)
        };
        match what {
            What::Prompted { text, human } => self.prompted(&mut session, envelope.at, human.then_some(&text))?,
            What::ToolStarting(call) => {
                session.last_tool = Some(call.name.clone());
                self.working(&mut session, envelope.at, None)?;
                let denial =
                    self.block_if_denied(&session, request(call, Ask::Permission { suggested: Vec::new() }))?;
                heard = denial.map_or(Heard::Done, Heard::Refuse);
            }
            What::Asking { call, ask, diff } => {
                session.last_tool = Some(call.name.clone());
                self.working(&mut session, envelope.at, None)?;
                self.db.save_session(&session)?;
                self.rule_or_ask(&session, request(call, ask), diff)?;
                heard = waiting;
            }
            What::ToolFinished(call) => self.tool_ran(&session, &call, &subagent)?,
            What::SubagentStopped if subagent.is_some() => self.turn_is_over(&session, &subagent)?,
            What::Stopped { message, more_coming } => {
                self.turn_is_over(&session, &subagent)?;
                if !more_coming && subagent.is_none() {
                    self.stopped(&mut session, envelope.at, message, false)?;
                }
            }
            What::Failed { error } => {
                self.turn_is_over(&session, &subagent)?;
                self.stopped(&mut session, envelope.at, error, true)?;
            }
            What::Started | What::Ended | What::SubagentStopped | What::Other => {}
        }
        self.db.save_session(&session)?;
        Ok(heard)
    }

    fn tally(&self, session: &Session) -> Option<Tally> {
        session
            .transcript_path
            .as_ref()
            .map_or(Some(Tally::default()), |path| self.tallies.at_once(session.agent, path))
    }

    fn prompted(&self, session: &mut Session, at: Time, prompt: Option<&str>) -> Result<()> {
        if let Some(prompt) = prompt {
            self.confirm_reply(session, prompt)?;
            // An interrupted turn ends without any event, so a person's prompt always starts the clock again.
            session.turn_started = Some(at);
        }
        self.working(session, at, prompt)
    }

    fn confirm_late(&self, envelope: &Envelope, signal: &Signal, prompt: &str) -> Result<()> {
        self.known_session(envelope, signal)?.map_or(Ok(()), |session| self.confirm_reply(&session, prompt))
    }

    fn working(&self, session: &mut Session, at: Time, prompt: Option<&str>) -> Result<()> {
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

    fn stopped(&self, session: &mut Session, at: Time, message: String, failed: bool) -> Result<()> {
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
            json!({ "context": context, "turn_seconds": took.map(|took| took.as_secs()) }),
        )?;
        if session.nested {
            return Ok(());
        }
        let card = Card {
            kind,
            title: say!(self.config, title, name = session.name),
            subtitle: self.place(session, took.map(text::duration)),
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
