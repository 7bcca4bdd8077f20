//! What each hook event causes.

use super::{study, study::Study};
use crate::{
    agents,
    bridge::{Bridge, Work, events, replies, requests, sessions, views::Happening},
    config::RuleAction,
    model::*,
    terminal::{process, tmux},
};
use anyhow::Result;
use std::{
    collections::HashMap,
    sync::{Mutex, PoisonError},
};

/// What the hook should do next.
pub enum Heard {
    Done,
    Wait { hides_dialog: bool },
}

/// Whether each agent, by its pid, is really in the pane that its environment names.
#[derive(Default)]
pub struct CheckedPanes(Mutex<HashMap<i32, (Process, Pane, bool)>>);

/// An event that is ready to be stored.
pub struct Studied {
    envelope: Envelope,
    signal: Signal,
    study: Study,
}

impl Studied {
    /// A rule's denial, and what the hook prints to give it.
    pub fn denial(&self, payload: &[u8]) -> Option<(Denial, String)> {
        let denial = self.study.denial.clone()?;
        let output = agents::denying(self.envelope.agent, &self.signal.what, payload, &denial.reason)?;
        Some((denial, output))
    }

    pub fn is_allowed_by_rule(&self) -> bool {
        self.study.verdict.as_ref().is_some_and(|verdict| verdict.action == RuleAction::Allow)
            && agents::of(self.envelope.agent).capabilities().hook_decides
    }
}

/// `size` is that of its payload. Nothing is stored yet.
pub async fn look_into(bridge: &Bridge, envelope: &Envelope, mut signal: Signal, size: usize) -> Result<Studied> {
    let envelope = locate(bridge, envelope).await;
    let mut is_known = false;
    if let What::Asking { .. } = signal.what {
        // A hook that lost its connection asks again under the same id, and gets the answer to its first try.
        is_known = bridge.store.read(|db| db.request(&envelope.id)).is_ok_and(|found| found.is_some());
        // Without hailer nobody would be asked. If the reviewer does turn to a person, that dialog gets a card.
        if let Some(transcript) = signal.transcript_path.clone()
            && agents::of(envelope.agent).capabilities().may_review_itself
            && bridge.tallies.whole(envelope.agent, transcript).await.reviews_itself
        {
            signal.what = What::Other;
        }
    }
    let (signal, study) = if is_known {
        (signal, Study::default())
    } else {
        study::study(bridge, &envelope, signal, size, false).await?
    };
    Ok(Studied { envelope, signal, study })
}

pub async fn hear(bridge: &Bridge, Studied { envelope, signal, study }: Studied) -> Result<Heard> {
    if let What::ToolStarting(_) = signal.what {
        bridge.keyboards.before_tool(envelope.origin.process).await;
    }
    bridge.work(|work| apply(work, &envelope, signal, study, false))
}

/// For a call whose denial the hook has been given.
pub fn hear_denied(bridge: &Bridge, Studied { envelope, signal, .. }: Studied, denial: &Denial) -> Result<()> {
    bridge.work(|work| apply_denied(work, &envelope, signal, denial))
}

/// The envelope without its pane, if the agent only inherited that pane's name and has another terminal.
pub(super) async fn locate(bridge: &Bridge, envelope: &Envelope) -> Envelope {
    let mut envelope = envelope.clone();
    let Some((pane, agent)) = envelope.origin.pane.clone().zip(envelope.origin.process) else { return envelope };
    let checked = || bridge.panes.0.lock().unwrap_or_else(PoisonError::into_inner);
    let known = checked().get(&agent.pid).filter(|one| (one.0, &one.1) == (agent, &pane)).map(|one| one.2);
    let is_there = match known {
        Some(is_there) => is_there,
        None => {
            // The hook is waiting. If tmux does not answer, the next hook asks again.
            let asked = tokio::time::timeout(std::time::Duration::from_millis(800), tmux::is_terminal_of(&pane, agent));
            let Ok(Ok(is_there)) = asked.await else { return envelope };
            checked().retain(|_, one| process::is_alive(one.0));
            checked().insert(agent.pid, (agent, pane, is_there));
            is_there
        }
    };
    envelope.origin.pane.take_if(|_| !is_there && process::is_alive(agent));
    envelope
}

pub(super) fn apply_denied(work: &Work, envelope: &Envelope, mut signal: Signal, denial: &Denial) -> Result<()> {
    if let What::Asking { call, .. } = signal.what {
        signal.what = What::ToolStarting(call);
    }
    apply(work, envelope, signal.clone(), Study::default(), true)?;
    requests::record_denial(work, envelope, &signal, denial)
}

/// `is_late`: its hook has long since left.
pub(super) fn apply(work: &Work, envelope: &Envelope, signal: Signal, study: Study, is_late: bool) -> Result<Heard> {
    let agent = agents::of(envelope.agent);
    let is_unreadable = matches!(signal.what, What::Asking { ask: Ask::Dialog, .. });
    let let_go = is_late || is_unreadable || !agent.capabilities().hook_decides;
    let asked = if let What::Asking { call, .. } = &signal.what { Some(call) } else { None };
    let hides_dialog = asked.is_some_and(|call| agent.hides_dialog(call, signal.subagent.is_some()));
    // Nothing tells whether someone sits at an editor, where a waiting hook would hide the form from them.
    let is_editors_form = asked.is_some_and(ToolCall::is_form) && envelope.origin.hosted;
    let waiting = if let_go { Heard::Done } else { Heard::Wait { hides_dialog } };
    if matches!(signal.what, What::Other) || is_editors_form {
        return Ok(Heard::Done);
    }
    // A hook that lost its connection asks again under the same id.
    if work.db.request(&envelope.id)?.is_some() {
        return Ok(waiting);
    }
    let is_repeatable = matches!(signal.what, What::ToolStarting(_) | What::ToolFinished(_) | What::Asking { .. });
    if !is_repeatable && !work.db.first_sight(&format!("hook:{}", envelope.id))? {
        return Ok(Heard::Done);
    }
    let known = sessions::known(work, envelope, &signal)?;
    if known.as_ref().is_some_and(|session| is_left_to_runner(session, envelope, &signal)) {
        return Ok(Heard::Done);
    }
    if known.is_none() && matches!(signal.what, What::Closed { .. }) {
        return Ok(Heard::Done);
    }
    if matches!(signal.what, What::Ended) {
        // The last words of a process that was ended must not end the one that resumed its conversation.
        let is_sender = |own: Process| envelope.origin.process == Some(own) || !process::is_alive(own);
        let known = known.filter(|session| session.origin.process.is_none_or(is_sender));
        return known.map_or(Ok(()), |mut session| sessions::end(work, &mut session)).map(|()| Heard::Done);
    }
    // The daemon keeps spare processes ready. One becomes a session with its first prompt.
    if known.is_none() && envelope.origin.background && matches!(signal.what, What::Started) {
        return Ok(Heard::Done);
    }
    let mut session = sessions::live(work, known, envelope, &signal)?;
    let Signal { what, subagent, cwd, .. } = signal;
    work.observers.wake(&session.id);
    note_subagents(&mut session, &what, subagent.as_ref());
    let goes_on = matches!(what, What::Prompted { .. } | What::ToolStarting(_) | What::Asking { .. });
    if let Some(stop) = session.pending_stop.as_mut().filter(|_| goes_on && subagent.is_none()) {
        stop.is_outrun = true;
    }
    if matches!(what, What::Asking { .. }) || (matches!(what, What::ToolFinished(_)) && session.desk().is_none()) {
        sessions::dialog_has_closed(work, &session)?;
    }
    // Read as it grows, so that little is left when the turn ends. Never while a card or a tool is waiting.
    if !matches!(what, What::ToolStarting(_) | What::Asking { .. }) {
        session.message_count = sessions::tally(work, &session).map(|tally| tally.messages);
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
        What::Prompted { text, human } => sessions::prompted(work, &mut session, envelope.at, &text, human)?,
        What::ToolStarting(call) => {
            requests::tool_starts(work, &session, &call, &subagent)?;
            session.last_tool = Some(call.name.clone());
            sessions::working(work, &mut session, envelope.at, None)?;
            replies::count_step(work, &mut session, &call)?;
        }
        What::Asking { call, ask } => {
            session.last_tool = Some(call.name.clone());
            sessions::working(work, &mut session, envelope.at, None)?;
            work.db.save_session(&session)?;
            requests::rule_or_ask(work, &session, request(call, ask), study)?;
            heard = waiting;
        }
        What::Closed { key, how } => requests::closed(work, &session, &key, how)?,
        What::ToolFinished(call) => {
            requests::tool_ran(work, &session, &call, &cwd, &subagent)?;
            if let Act::Write(paths) = &call.act {
                let paths: Vec<String> = paths.iter().map(|path| cwd.join(path).display().to_string()).collect();
                events::log(work, &Happening::Edited { paths, session: (&session).into() })?;
            }
        }
        What::Interrupted => {
            requests::turn_is_over(work, &session, &subagent)?;
            sessions::interrupted(work, &mut session, envelope.at)?;
        }
        What::SubagentStopped if subagent.is_some() => requests::turn_is_over(work, &session, &subagent)?,
        What::Stopped { more_coming, is_repeat, .. } => {
            requests::turn_is_over(work, &session, &subagent)?;
            if subagent.is_none() {
                session.delegating = more_coming;
                if !more_coming {
                    sessions::heard_stop(work, &mut session, study.answer, envelope.at, is_repeat)?;
                }
            }
        }
        What::Blocked { message } => sessions::heard_blocked(work, &session, &message)?,
        What::Failed { .. } => {
            requests::turn_is_over(work, &session, &subagent)?;
            sessions::stopped(work, &mut session, envelope.at, Ending { failed: true, ..study.answer })?;
        }
        What::Started | What::Ended | What::SubagentStarted | What::SubagentStopped | What::Other => {}
    }
    work.db.save_session(&session)?;
    Ok(heard)
}

/// A task's runner reports how each turn ends, and a process that it has seen exit has nothing more to say.
fn is_left_to_runner(session: &Session, envelope: &Envelope, signal: &Signal) -> bool {
    let ends = matches!(signal.what, What::Ended | What::Stopped { .. } | What::Failed { .. });
    session.task && (ends || !envelope.origin.process.is_some_and(process::is_alive))
}

fn note_subagents(session: &mut Session, what: &What, speaker: Option<&Subagent>) {
    match (what, speaker) {
        (What::SubagentStopped, Some(done)) => {
            let finished = session.subagents.extract_if(.., |one| one.id == done.id).map(|one| one.kind);
            session.finished_subagents.splice(..0, finished);
            session.finished_subagents.truncate(20);
        }
        (What::Prompted { human: true, .. }, None) => session.finished_subagents.clear(),
        (_, Some(one)) if session.subagents.iter().all(|known| known.id != one.id) => {
            session.subagents.push(one.clone())
        }
        (What::Stopped { more_coming: false, .. } | What::Started, None) => session.subagents.clear(),
        _ => {}
    }
}
