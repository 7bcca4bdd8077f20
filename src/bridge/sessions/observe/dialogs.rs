//! A card for an agent that is blocked on something that no hook has described, or that no hook can answer.

use crate::{
    bridge::{
        Work, requests,
        requests::{hides_dialog, is_pressable},
    },
    model::*,
};
use anyhow::Result;
use serde_json::json;

/// `screen` is None where hailer cannot see the terminal.
pub(super) fn seen_blocked(work: &Work, session: &Session, screen: Option<Snapshot>) -> Result<()> {
    let mut shown = work.db.open_dialogs_of(&session.id)?;
    shown.retain(|request| !hides_dialog(session, request));
    let Some(mut request) = shown.into_iter().next() else {
        // They share one screen, so the dialog may be another's.
        for other in work.db.others_in_process(session)? {
            if !work.db.open_dialogs_of(&other.id)?.is_empty() {
                return Ok(());
            }
        }
        return open_dialog(work, session, screen, "");
    };
    let needs_keypad = request.let_go && !is_pressable(&request, Some(session)) && screen.is_some();
    if needs_keypad && request.screen.is_none() {
        (request.screen, request.dialog_seen) = (screen, true);
        return requests::redraw(work, &request);
    }
    if request.dialog_seen { Ok(()) } else { work.db.save_request(&Request { dialog_seen: true, ..request }) }
}

/// The agent's word that it waits. That is news only where nothing else can show it.
pub fn heard_blocked(work: &Work, session: &Session, message: &str) -> Result<()> {
    let has_status = crate::agents::of(session.agent).status(&session.origin).is_some();
    if has_status || !work.db.open_dialogs_of(&session.id)?.is_empty() || session.origin.pane.is_some() {
        return Ok(());
    }
    open_dialog(work, session, None, message)
}

fn open_dialog(work: &Work, session: &Session, screen: Option<Snapshot>, message: &str) -> Result<()> {
    let text = screen.as_ref().map_or(message.into(), |screen| last_lines(&screen.text, 12));
    let call = ToolCall { name: "dialog".into(), input: json!({ "text": text }), ..ToolCall::default() };
    let request = Request {
        session: Some(session.id.clone()),
        cwd: session.project.clone(),
        let_go: true,
        dialog_seen: true,
        screen,
        ..Request::new(random_id(10), call, Ask::Dialog, None)
    };
    requests::open(work, Some(session), request, Vec::new(), &[])
}

/// Settles the card that `seen_blocked` made.
pub fn dialog_has_closed(work: &Work, session: &Session) -> Result<()> {
    // An agent that is still starting calls itself idle behind its first dialogs.
    if session.opening.is_some() && session.state != State::Working {
        return Ok(());
    }
    // One with a key was reported by the agent, which will also report its end.
    let is_ours = |one: &Request| one.ask == Ask::Dialog && one.call.key.is_empty();
    for request in work.db.open_dialogs_of(&session.id)?.into_iter().filter(is_ours) {
        requests::settle(work, request, Decision::Desk { ran: false }, Actor::desk())?;
    }
    Ok(())
}

/// Without blank lines and rules.
pub(super) fn last_lines(screen: &str, count: usize) -> String {
    let lines: Vec<&str> = screen.lines().filter(|line| line.contains(char::is_alphanumeric)).collect();
    lines[lines.len().saturating_sub(count)..].iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
}
