use crate::{
    bridge::{Bridge, views},
    model::{Manner, Message, Reply, ReplyState, Session},
};
use anyhow::Result;
use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::{Value, json};
use std::time::Duration;

const SEND_WITHIN: Duration = Duration::from_secs(25);

fn view(db: &crate::store::Db, session: &Session) -> Result<Value> {
    let mut view = views::session(session, &db.open_requests_of(&session.id)?);
    let card = session.wait_card.map_or(Ok(None), |card| db.card(card))?.unwrap_or_default();
    let offered = card.actions.into_iter().flatten().map(|action| action.verb);
    view["suggestions"] =
        offered.filter_map(|verb| if let crate::model::Verb::Say(text) = verb { Some(text) } else { None }).collect();
    crate::extras::notes::annotate(db, session, view)
}

pub fn list(bridge: &Bridge, all: bool) -> Result<Value> {
    bridge.reap()?;
    bridge.store.read(|db| {
        let sessions = if all { db.all_sessions()? } else { db.live_sessions()? };
        sessions.iter().map(|session| view(db, session)).collect()
    })
}

pub fn one(bridge: &Bridge, name: &str) -> Result<Value> {
    let session = bridge.session(name)?;
    bridge.store.read(|db| view(db, &session))
}

pub fn file(bridge: &Bridge, session: &str, path: &str) -> Result<Value> {
    let bytes = bridge.project_file(&bridge.session(session)?, path)?;
    Ok(json!({ "path": path, "size": bytes.len(), "base64": BASE64_STANDARD.encode(bytes) }))
}

/// A session that was just started, with its first prompt on the way.
pub fn started(bridge: &Bridge, session: &Session, prompt: Option<Message>) -> Result<Value> {
    prompt.map(|prompt| bridge.work(|work| work.send(session, prompt))).transpose()?;
    one(bridge, &session.id)
}

pub async fn send(bridge: &Bridge, session: &str, message: Message, manner: Manner) -> Result<Value> {
    bridge.reap()?;
    news_of(bridge, bridge.work(|work| work.send_as(&work.session_called(session)?, message, manner))?).await
}

/// Answers once there is something true to say: delivered, queued, or why not.
async fn news_of(bridge: &Bridge, reply: Reply) -> Result<Value> {
    let has_news = bridge.reply_when(&reply.id, |reply| reply.state != ReplyState::Sending && !reply.note.is_empty());
    let newest = tokio::time::timeout(SEND_WITHIN, has_news).await.unwrap_or(Ok(None))?;
    Ok(views::reply(&newest.unwrap_or(reply)))
}
