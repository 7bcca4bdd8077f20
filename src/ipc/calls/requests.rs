use crate::{
    bridge::{Bridge, Work, views},
    model::{Actor, Ask, Decision, Request},
};
use anyhow::Result;
use serde_json::{Value, json};

const PRESS_WITHIN: std::time::Duration = std::time::Duration::from_secs(20);

pub fn view(work: &Work, request: &Request) -> Result<Value> {
    let mut view = views::request(request, work.session_of(request)?.as_ref());
    // Here someone is about to approve it, so none of it may be missing.
    match &request.ask {
        Ask::Permission { .. } => view["summary"] = request.call.subject().into(),
        Ask::Plan(text) | Ask::Confirm(text) => view["summary"] = text.as_str().into(),
        Ask::Questions(questions) => view["questions"] = json!(questions),
    }
    Ok(view)
}

pub async fn decide(bridge: &Bridge, id: &str, decision: Decision, by: &Actor) -> Result<Value> {
    let request = bridge.look(|work| work.request_called(id))?;
    if !decision.allows() {
        bridge.before_denying(request.card).await?;
    }
    let note = bridge.work(|work| work.decide(work.request_called(&request.id)?, decision, by))?;
    let note = tokio::time::timeout(PRESS_WITHIN, bridge.key_outcome(&request.id)).await.unwrap_or(Ok(note))?;
    Ok(json!({ "id": request.id, "note": note }))
}
