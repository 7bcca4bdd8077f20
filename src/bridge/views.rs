//! The JSON that the outside sees: `--json`, events, webhooks and the API. Fields may be added, never changed.

use crate::model::*;
use serde_json::{Value, json};

/// Characters kept of each text in a tool's input.
pub const INPUT_LIMIT: usize = 4000;

/// `open` holds the session's open requests; the oldest of them names its state.
pub fn state(session: &Session, open: &[Request]) -> &'static str {
    match (open.first().map(|request| &request.ask), session.state) {
        (_, State::Ended) => "ended",
        (Some(Ask::Questions(_)), _) => "question",
        (Some(Ask::Plan(_)), _) => "plan",
        (Some(_), _) => "needs_approval",
        (None, State::Working) => "working",
        (None, State::Waiting) => "waiting",
        (None, State::Failed) => "failed",
    }
}

pub fn session(session: &Session, open: &[Request]) -> Value {
    let last_line = session.last_message.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default();
    json!({
        "id": session.id,
        "name": session.name,
        "agent": session.agent,
        "agent_session_id": session.conversation,
        "host": session.host,
        "project": session.project.to_string_lossy(),
        "transcript_path": session.transcript_path,
        "message_count": session.message_count,
        "state": state(session, open),
        "since": open.first().map_or(session.since, |request| request.opened_at),
        "last_line": text::one_line(&text::mask(last_line), 200),
        "task": session.task,
        "pid": session.origin.process.map(|process| process.pid),
        "pane": session.origin.pane.as_ref().map(|pane| &pane.id),
    })
}

pub fn request(request: &Request, session: Option<&Session>) -> Value {
    let summary = match &request.ask {
        Ask::Permission { .. } => request.call.subject(),
        Ask::Questions(questions) => {
            questions.iter().map(|question| question.text.as_str()).collect::<Vec<_>>().join("\n")
        }
        Ask::Plan(text) | Ask::Confirm(text) => text.clone(),
    };
    let settlement = |Settlement { decision, by, at }: &Settlement| {
        let mut view =
            json!({ "decision": decision.word(), "by": by.name, "channel": by.channel, "reason": null, "at": at });
        match decision {
            Decision::Deny { reason, .. } => view["reason"] = json!(reason),
            Decision::Answers(answers) => view["answers"] = json!(answers),
            Decision::Remember { offer, .. } => view["rules"] = offer.lines().into(),
            _ => {}
        }
        view
    };
    json!({
        "id": request.id,
        "session_id": request.session,
        "session_name": session.map(|session| &session.name),
        "kind": request.ask.kind(),
        "tool": request.call.name,
        "summary": text::clip(&summary, INPUT_LIMIT),
        "input": request.call.input,
        "subagent": request.subagent.as_ref().map(|subagent| &subagent.kind),
        "opened_at": request.opened_at,
        "state": if request.settled.is_some() { "settled" } else { "open" },
        "settlement": request.settled.as_ref().map(settlement),
    })
}

pub fn waiting(one: &super::Waiting) -> Value {
    json!({
        "session": one.session.as_ref().map(|own| session(own, one.request.as_slice())),
        "request": one.request.as_ref().map(|own| request(own, one.session.as_ref())),
        "since": one.since,
        "score": one.score,
        "reason": one.reason,
    })
}

pub fn reply(reply: &Reply) -> Value {
    json!({
        "id": reply.id,
        "session_id": reply.session,
        "text": text::clip(&reply.message.text, INPUT_LIMIT),
        "by": reply.message.from.name,
        "channel": reply.message.from.channel,
        "state": reply.state,
        "note": reply.note,
    })
}

pub fn grant(grant: &Grant) -> Value {
    json!({
        "id": grant.id,
        "rule": grant.scope.to_string(),
        "project": grant.project.to_string_lossy(),
        "session_id": grant.session,
        "lasts": if grant.session.is_some() { "session" } else { "always" },
        "by": grant.by,
        "at": grant.at,
    })
}

/// A `request.settled` event as a line of the audit trail.
pub fn decision(event: &Event) -> Value {
    let (request, settlement) = (&event.data["request"], &event.data["request"]["settlement"]);
    json!({
        "time": event.timestamp,
        "request_id": request["id"],
        "session": request["session_name"],
        "tool": request["tool"],
        "summary": request["summary"],
        "input": request["input"],
        "decision": settlement["decision"],
        "by": settlement["by"],
        "channel": settlement["channel"],
        "reason": settlement["reason"],
        "answers": settlement["answers"],
        "rules": settlement["rules"],
    })
}
