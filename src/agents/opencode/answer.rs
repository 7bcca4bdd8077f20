//! What the hook prints for the plugin to carry out.

use super::wire::Payload;
use crate::{
    agents::{DENIED, Order, output::to_json, payload},
    model::{Ask, Decision, Question, Session},
};
use serde::Serialize;
use serde_json::{Value, json};
use std::path::Path;

/// A call to OpenCode's own API.
#[derive(Default, Serialize)]
struct Post<'a> {
    url: String,
    body: Value,
    refuses: bool,
    /// For the next prompt, should the turn end before the model has read it.
    reason: Option<&'a str>,
    stops: bool,
}

pub fn refusal(reason: &str) -> String {
    json!({ "deny": reason }).to_string()
}

pub fn write(bytes: &[u8], decision: &Decision) -> Option<String> {
    let (header, payload) = payload::parse::<Payload>(bytes).ok()?;
    let (ask, id) = (payload.understood(Path::new(&header.cwd))?.1, &payload.request.id);
    let (url, body) = match (&ask, decision) {
        // Never "always": hailer keeps its own grants, which are narrower than OpenCode's patterns.
        (Ask::Permission { .. }, yes) if yes.allows() => {
            (format!("/permission/{id}/reply"), json!({ "reply": "once" }))
        }
        // Without a message, the turn would end.
        (Ask::Permission { .. }, Decision::Deny { reason, .. }) => {
            let message = reason.as_deref().unwrap_or(DENIED);
            (format!("/permission/{id}/reply"), json!({ "reply": "reject", "message": message }))
        }
        (Ask::Questions(asked), Decision::Answers(given)) => {
            let answers: Vec<Value> = asked.iter().zip(given).map(labels).collect::<Option<_>>()?;
            (format!("/question/{id}/reply"), json!({ "answers": answers }))
        }
        (Ask::Questions(_), Decision::Deny { .. }) => (format!("/question/{id}/reject"), json!({})),
        _ => return None,
    };
    Some(to_json(&match decision {
        Decision::Deny { reason, stop } => Post { url, body, refuses: true, reason: reason.as_deref(), stops: *stop },
        _ => Post { url, body, ..Post::default() },
    }))
}

/// The model is shown a question's answers joined by commas, as they already are.
fn labels((question, answer): (&Question, &String)) -> Option<Value> {
    match &question.field {
        Some(field) => Some(json!([field.value(answer).ok()??])),
        None => Some(json!([answer])),
    }
}

pub fn order(session: &Session, order: Order) -> String {
    let (conversation, folder) = (&session.conversation, session.cwd.as_ref().unwrap_or(&session.project));
    let folder = folder.to_string_lossy();
    let order = match order {
        Order::Prompt(message) => {
            let (text, images) =
                (&message.text, Vec::from_iter(message.images.iter().map(|one| one.to_string_lossy())));
            json!({ "order": "prompt", "conversation": conversation, "folder": folder, "text": text, "images": images })
        }
        Order::Stop => json!({ "order": "stop", "conversation": conversation, "folder": folder }),
    };
    order.to_string()
}
