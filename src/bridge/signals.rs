//! What each hook event causes.

use super::{Bridge, Ending, Work};
use crate::{agents, model::*, terminal::process};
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
        self.work(|work| work.hear(envelope, signal, false))
    }
}

impl Work<'_> {
    /// `is_late`: its hook has long since left.
    pub(super) fn hear(&self, envelope: &Envelope, signal: Signal, is_late: bool) -> Result<Heard> {
        let agent = agents::of(envelope.agent);
        let let_go = is_late || !agent.capabilities().hook_decides;
        let hides_dialog = agent.hides_dialog(signal.subagent.is_some());
        let waiting = if let_go { Heard::Done } else { Heard::Wait { hides_dialog } };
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
        if known.as_ref().is_some_and(|session| is_left_to_runner(session, envelope, &signal)) {
            return Ok(Heard::Done);
        }
        if matches!(signal.what, What::Ended) {
            // The last words of a process that was ended must not end the one that resumed its conversation.
            let is_sender = |own: Process| envelope.origin.process == Some(own) || !process::is_alive(own);
            let known = known.filter(|session| session.origin.process.is_none_or(is_sender));
            return known.map_or(Ok(()), |mut session| self.end_session(&mut session)).map(|()| Heard::Done);
        }
        let mut session = self.live_session(known, envelope, &signal)?;
        let Signal { what, subagent, cwd, .. } = signal;
        // Read as it grows, so that little is left when the turn ends. Never while a card or a tool is waiting.
        if !matches!(what, What::ToolStarting(_) | What::Asking { .. }) {
            session.message_count = self.tally(&session).map(|tally| tally.messages);
        }
        let mut heard = Heard::Done;
        let (id, asker, folder) = (session.id.clone(), subagent.clone(), cwd.clone());
        let request = |call, ask| Request {
            session: Some(id),
            subagent: asker,
            cwd: folder,
            let_go,
            ..Request::new(envelope.id.clone(), call, ask, envelope.hook.filter(|_| !let_go))
        };
        match what {
            What::Prompted { text, human } => self.prompted(&mut session, envelope.at, &text, human)?,
            What::ToolStarting(call) => {
                session.last_tool = Some(call.name.clone());
                self.working(&mut session, envelope.at, None)?;
                self.count_step(&mut session, &call)?;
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
            What::ToolFinished(call) => {
                self.tool_ran(&session, &call, &subagent)?;
                if let Act::Write(paths) = &call.act {
                    let paths: Vec<String> = paths.iter().map(|path| cwd.join(path).display().to_string()).collect();
                    let data = json!({ "paths": paths, "session": super::views::session(&session, &[]) });
                    self.log("session.edited", Some(&session.id), data)?;
                }
            }
            What::Interrupted => {
                self.turn_is_over(&session, &subagent)?;
                self.interrupted(&mut session)?;
            }
            What::SubagentStopped if subagent.is_some() => self.turn_is_over(&session, &subagent)?,
            What::Stopped { message, more_coming } => {
                self.turn_is_over(&session, &subagent)?;
                if !more_coming && subagent.is_none() {
                    self.stopped(&mut session, envelope.at, Ending { message, ..Ending::default() })?;
                }
            }
            What::Failed { error } => {
                self.turn_is_over(&session, &subagent)?;
                self.stopped(&mut session, envelope.at, Ending { message: error, failed: true, cost: None })?;
            }
            What::Started | What::Ended | What::SubagentStopped | What::Other => {}
        }
        self.db.save_session(&session)?;
        Ok(heard)
    }
}

/// A task's runner reports how each turn ends, and a process that it has seen exit has nothing more to say.
fn is_left_to_runner(session: &Session, envelope: &Envelope, signal: &Signal) -> bool {
    let ends = matches!(signal.what, What::Ended | What::Stopped { .. } | What::Failed { .. });
    session.task && (ends || !envelope.origin.process.is_some_and(process::is_alive))
}
