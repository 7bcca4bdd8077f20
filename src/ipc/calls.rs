//! What the command line can ask of the service.

use crate::{
    bridge::{Bridge, views},
    model::{Actor, Card, Decision, Message, ReplyState},
};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::{sync::Arc, time::Duration};

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Call {
    Status,
    Sessions {
        all: bool,
    },
    Pending,
    Decide {
        id: String,
        decision: Decision,
    },
    Send {
        session: String,
        text: String,
    },
    Notify {
        text: String,
    },
    Grants,
    Revoke {
        id: String,
    },
    /// None ends the mute.
    Mute {
        span: Option<Duration>,
    },
}

const SEND_WITHIN: Duration = Duration::from_secs(25);

impl Call {
    /// Whether it speaks for the owner, and so is refused to agents.
    pub fn is_owners(&self) -> bool {
        !matches!(self, Self::Status | Self::Sessions { .. } | Self::Notify { .. })
    }

    /// How long a client should wait for the answer.
    pub fn patience(&self) -> Duration {
        Duration::from_secs(if matches!(self, Self::Status) { 3 } else { 60 })
    }

    pub async fn run(self, bridge: &Arc<Bridge>, by: &Actor) -> Result<Value> {
        match self {
            Self::Status => status(bridge),
            Self::Sessions { all } => sessions(bridge, all),
            Self::Pending => pending(bridge),
            Self::Grants => bridge.store.read(|db| Ok(db.grants()?.iter().map(views::grant).collect())),
            Self::Revoke { id } => bridge.work(|work| work.revoke(&id)).map(|()| json!({ "id": id })),
            Self::Mute { span } => bridge.work(|work| work.mute(span)).map(|note| json!({ "note": note })),
            Self::Decide { id, decision } => decide(bridge, &id, decision, by).await,
            Self::Send { session, text } => {
                send(bridge, &session, Message { from: by.clone(), text, ..Message::default() }).await
            }
            Self::Notify { text } => bridge.work(|work| {
                let card = Card { title: format!("🔔 {}", work.host()), ..Card::notice(text) };
                let channels = work.config.channels_for(card.kind);
                work.post(card).map(|_| json!({ "channels": channels }))
            }),
        }
    }
}

fn status(bridge: &Bridge) -> Result<Value> {
    let config = bridge.config();
    let troubles = bridge.health.all();
    bridge.store.read(|db| {
        let channel = |name: &str| {
            let own: Vec<&str> =
                troubles.iter().filter(|(part, _)| part.starts_with(name)).map(|(_, why)| why.as_str()).collect();
            Ok(json!({ "name": name, "ok": own.is_empty(), "trouble": own.first(), "queued": db.backlog(name)? }))
        };
        Ok(json!({
            "version": env!("CARGO_PKG_VERSION"),
            "pid": std::process::id(),
            "sessions": db.live_sessions()?.len(),
            "pending": db.open_request_ids()?.len(),
            "channels": config.channel_names().map(channel).collect::<Result<Vec<_>>>()?,
            "troubles": troubles,
        }))
    })
}

fn sessions(bridge: &Bridge, all: bool) -> Result<Value> {
    bridge.reap()?;
    bridge.store.read(|db| {
        let sessions = if all { db.all_sessions()? } else { db.live_sessions()? };
        sessions.iter().map(|session| Ok(views::session(session, &db.open_requests_of(&session.id)?))).collect()
    })
}

fn pending(bridge: &Bridge) -> Result<Value> {
    bridge.store.read(|db| {
        let view = |request: &crate::model::Request| {
            let session = request.session.as_deref().map_or(Ok(None), |id| db.session(id))?;
            let mut view = views::request(request, session.as_ref());
            // Here someone is about to approve it, so none of it may be missing.
            if matches!(request.ask, crate::model::Ask::Permission { .. }) {
                view["summary"] = request.call.subject().into();
            }
            Ok(view)
        };
        db.open_requests()?.iter().map(view).collect()
    })
}

async fn decide(bridge: &Bridge, id: &str, decision: Decision, by: &Actor) -> Result<Value> {
    let request = bridge.work(|work| work.request_called(id))?;
    if !decision.allows() {
        bridge.before_denying(request.card).await?;
    }
    let note = bridge.work(|work| work.decide(work.request_called(&request.id)?, decision, by))?;
    Ok(json!({ "id": request.id, "note": note }))
}

/// Answers once there is something true to say: delivered, queued, or why not.
async fn send(bridge: &Bridge, session: &str, message: Message) -> Result<Value> {
    let reply = bridge.work(|work| work.send(&work.session_called(session)?, message))?;
    let has_news = bridge.reply_when(&reply.id, |reply| reply.state != ReplyState::Sending && !reply.note.is_empty());
    let newest = tokio::time::timeout(SEND_WITHIN, has_news).await.unwrap_or(Ok(None))?;
    Ok(views::reply(&newest.unwrap_or(reply)))
}
