//! What the command line and the HTTP API can ask of the service.

mod access;
mod requests;
mod sessions;
mod status;

pub use sessions::{list as list_sessions, send};

use crate::{
    bridge::{Bridge, Start, endpoints, views},
    extras::{notes, routing, search, tasks, usage},
    model::{Actor, Card, Decision, Manner, Message, Refusal},
    store::{EventFilter, Topic},
};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::{sync::Arc, time::Duration};

#[rustfmt::skip]
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Call {
    Status,
    Notify { text: String },
    /// None ends the mute.
    Mute { span: Option<Duration> },

    Sessions { all: bool },
    Session { session: String },
    History { session: String },
    Screen { session: String },
    Send { session: String, text: String, manner: Manner },
    Reply { id: String },
    Key { session: String, key: String, digest: String },
    Stop { session: String },
    Rename { session: String, name: String },
    Diff { session: String },
    File { session: String, path: String },
    New { start: Start, prompt: Option<String> },
    Resume { session: String, prompt: Option<String> },
    Kill { session: String },

    Task { start: Start, prompt: String },
    Search { text: String, limit: u32 },
    Usage { days: u32 },
    Summary { session: String },
    Related { session: String },
    Route { task: String },

    Pending,
    Waiting,
    Request { id: String },
    Decide { id: String, decision: Decision },
    Decisions { session: Option<String>, limit: u32 },
    Grants,
    Revoke { id: String },

    Events { after: Option<i64>, types: Vec<String>, session: Option<String>, limit: u32 },
    /// Returns when there is a newer event, or after a while.
    AwaitEvent { after: i64 },
    Webhooks,
    Deliveries { webhook: Option<String>, limit: u32 },
    RetryWebhooks { what: Option<String> },

    SignInLink,
    Tokens,
    CreateToken { name: String },
    RevokeToken { id: String },
}

impl Call {
    /// Whether it speaks for the owner, and so is refused to agents.
    pub fn is_owners(&self) -> bool {
        !matches!(self, Self::Status | Self::Sessions { .. } | Self::Notify { .. } | Self::AwaitEvent { .. })
    }

    /// How long a client should wait for the answer.
    pub fn patience(&self) -> Duration {
        Duration::from_secs(if matches!(self, Self::Status) { 3 } else { 120 })
    }

    pub async fn run(self, bridge: &Arc<Bridge>, by: &Actor) -> Result<Value> {
        let message = |text| Message { from: by.clone(), text, ..Message::default() };
        let note = |note| json!({ "note": note });
        match self {
            Self::Status => status::status(bridge),
            Self::Notify { text } => bridge.work(|work| {
                let card = Card { title: format!("🔔 {}", work.host()), ..Card::notice(text) };
                let channels = work.config.channels_for(card.kind);
                work.post(card).map(|_| json!({ "channels": channels }))
            }),
            Self::Mute { span } => bridge.work(|work| work.mute(span)).map(note),

            Self::Sessions { all } => sessions::list(bridge, all),
            Self::Session { session } => sessions::one(bridge, &session),
            Self::History { session } => {
                Ok(json!(bridge.history(&bridge.session(&session)?, crate::bridge::RECENT_BYTES).await?))
            }
            Self::Screen { session } => Ok(json!(bridge.screen(&bridge.session(&session)?).await?)),
            Self::Send { session, text, manner } => send(bridge, &session, message(text), manner).await,
            Self::Key { session, key, digest } => {
                Ok(json!(bridge.press_key(&bridge.session(&session)?, &key, &digest, by).await?))
            }
            Self::Stop { session } => bridge.interrupt(&bridge.session(&session)?, by).await.map(note),
            Self::Rename { session, name } => {
                sessions::one(bridge, &bridge.work(|work| work.rename(&session, &name))?.id)
            }
            Self::Diff { session } => Ok(json!(bridge.changes(&bridge.session(&session)?).await?)),
            Self::File { session, path } => sessions::file(bridge, &session, &path),
            Self::New { start, prompt } => {
                sessions::started(bridge, &bridge.launch(&start).await?, prompt.map(message))
            }
            Self::Resume { session, prompt } => {
                sessions::started(bridge, &bridge.resume(&bridge.session(&session)?).await?, prompt.map(message))
            }
            Self::Kill { session } => bridge.kill(&bridge.session(&session)?).await.map(note),
            Self::Reply { id } => {
                let reply = bridge.store.read(|db| db.reply(&id))?;
                Ok(views::reply(&reply.ok_or(Refusal::Unknown("there is no such reply".into()))?))
            }

            Self::Task { start, prompt } => {
                sessions::one(bridge, &tasks::start(bridge, start, message(prompt)).await?.id)
            }
            Self::Search { text, limit } => Ok(json!(search::search(bridge, &text, limit).await?)),
            Self::Usage { days } => Ok(json!(usage::report(bridge, days).await?)),
            Self::Summary { session } => Ok(json!(notes::current(bridge, &bridge.session(&session)?).await?.summary)),
            Self::Related { session } => Ok(json!(routing::related(bridge, &bridge.session(&session)?).await?)),
            Self::Route { task } => Ok(json!(routing::route(bridge, &task).await?)),

            Self::Pending => {
                bridge.look(|work| work.db.open_requests()?.iter().map(|one| requests::view(work, one)).collect())
            }
            Self::Waiting => bridge.look(|work| Ok(work.waiting()?.iter().map(views::waiting).collect())),
            Self::Request { id } => bridge.look(|work| requests::view(work, &work.request_called(&id)?)),
            Self::Decide { id, decision } => requests::decide(bridge, &id, decision, by).await,
            Self::Decisions { session, limit } => {
                let filter =
                    EventFilter { types: vec!["request.settled".into()], session, limit, ..Default::default() };
                Ok(bridge.store.read(|db| db.events(&filter))?.iter().map(views::decision).collect())
            }
            Self::Grants => bridge.store.read(|db| Ok(db.grants()?.iter().map(views::grant).collect())),
            Self::Revoke { id } => bridge.work(|work| work.revoke(&id)).map(|()| json!({ "id": id })),

            Self::Events { after, types, session, limit } => {
                let filter = EventFilter { after, types, session, limit, ..Default::default() };
                Ok(json!(bridge.store.read(|db| db.events(&filter))?))
            }
            Self::AwaitEvent { after } => {
                let mut watch = bridge.store.watch(Topic::Events);
                if bridge.store.read(|db| db.last_event_id())? <= after {
                    watch.changed_within(Duration::from_secs(60)).await;
                }
                Ok(Value::Null)
            }
            Self::Webhooks => bridge.look(|work| endpoints::list(work.config, Some(work.db))),
            Self::Deliveries { webhook, limit } => {
                bridge.store.read(|db| endpoints::deliveries(db, webhook.as_deref(), false, limit))
            }
            Self::RetryWebhooks { what } => {
                Ok(json!({ "due": bridge.work(|work| endpoints::retry(work.config, work.db, what.as_deref()))? }))
            }

            Self::SignInLink => access::sign_in_link(bridge),
            Self::Tokens => Ok(json!(bridge.store.read(|db| db.tokens())?)),
            Self::CreateToken { name } => access::create_token(bridge, &name),
            Self::RevokeToken { id } => access::revoke_token(bridge, &id),
        }
    }
}
