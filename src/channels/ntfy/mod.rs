//! ntfy. A button posts its token to a second topic, which the service streams.

mod listen;
mod render;

use super::{Channel, Parcel, SendError, fit::Whole, pacer::Pacer};
use crate::{bridge::Bridge, config, model::Decision, net};
use anyhow::{Result, ensure};
use async_trait::async_trait;
use reqwest::{Method, RequestBuilder, Response};
use serde_json::{Value, json};
use std::{sync::Arc, time::Duration};

const NAME: &str = "ntfy";
const CALL_WITHIN: Duration = Duration::from_secs(20);
/// What the public server takes without an account.
const ATTACHMENT_LIMIT: usize = 2_000_000;

pub struct Ntfy {
    client: reqwest::Client,
    section: config::Ntfy,
    pacer: Pacer,
}

impl Ntfy {
    pub fn new(section: &config::Ntfy) -> Result<Self> {
        let client = net::client(&section.server, section.proxy.as_ref())?.build()?;
        // The server allows a burst of 60, which the phone's taps may share.
        Ok(Self { client, section: section.clone(), pacer: Pacer::new(45, section.pace.0) })
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.client.request(method, self.section.server.join(path));
        match &self.section.user {
            _ if !self.section.token.is_empty() => request.bearer_auth(self.section.token.expose()),
            Some(user) => request.basic_auth(user, Some(self.section.password.expose())),
            None => request,
        }
    }

    async fn call(&self, request: RequestBuilder) -> Result<(), SendError> {
        self.pacer.spend().await;
        // Read to the end: an answer that was cut off is no proof that it was stored.
        respond(request.timeout(CALL_WITHIN)).await?.bytes().await.map(drop).map_err(unreachable)
    }

    async fn publish(&self, mut message: Value) -> Result<(), SendError> {
        message["topic"] = self.section.topic.expose().into();
        self.call(self.request(Method::POST, "/").json(&message)).await
    }

    /// For `hailer setup`, which has no outbox.
    pub async fn greet(&self, text: String) -> Result<(), SendError> {
        self.publish(json!({ "message": text })).await
    }

    /// False where the server takes no attachments, or none this large.
    async fn attach(&self, parcel: &mut Parcel<'_>, whole: Whole) -> Result<bool, SendError> {
        let part = whole.part();
        if parcel.has_sent(&part) || whole.text.len() > ATTACHMENT_LIMIT {
            return Ok(parcel.has_sent(&part));
        }
        let upload = self.request(Method::PUT, &format!("/{}", self.section.topic.expose()));
        match self.call(upload.header("Filename", whole.name).header("Priority", "2").body(whole.text)).await {
            Err(SendError::Rejected(_)) => return Ok(false),
            sent => sent?,
        }
        parcel.sent(Some(&part), &part);
        Ok(true)
    }

    /// False on a server from before sequence ids.
    async fn clear(&self, sequence: &str) -> Result<bool, SendError> {
        match self.call(self.request(Method::PUT, &format!("/{}/{sequence}/clear", self.section.topic.expose()))).await
        {
            Err(SendError::Rejected(_)) => Ok(false),
            cleared => cleared.map(|()| true),
        }
    }

    /// Every call uses up daily quota, so the outcome is spelt out only where it is news.
    async fn settle(&self, parcel: &mut Parcel<'_>, sequence: &str) -> Result<(), SendError> {
        let request =
            parcel.card.request.as_deref().map_or(Ok(None), |id| parcel.bridge.store.read(|db| db.request(id)))?;
        let is_news = request
            .and_then(|request| request.settled)
            .is_some_and(|one| one.by.channel != NAME || one.decision == Decision::Expired);
        if !is_news && self.clear(sequence).await? {
            return Ok(());
        }
        if !parcel.has_sent("outcome") && parcel.card.request.is_some() {
            self.publish(render::outcome(&parcel.card, sequence)).await?;
            parcel.sent(Some("outcome"), sequence);
        }
        if is_news { self.clear(sequence).await.map(drop) } else { Ok(()) }
    }
}

#[async_trait]
impl Channel for Ntfy {
    fn name(&self) -> &'static str {
        NAME
    }

    async fn listen(&self, bridge: &Arc<Bridge>) {
        self.stream(bridge).await;
    }

    async fn ready(&self) {
        self.pacer.ready().await;
    }

    async fn show(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError> {
        if parcel.card.voice.is_some() {
            return Ok(());
        }
        if parcel.card.file.is_some() {
            parcel.card.footer = crate::config::say!(parcel.config, "no_files_here");
        }
        let sequence = parcel.stable_id()?;
        if parcel.card.closed && parcel.copy.handle.message.is_some() {
            return self.settle(parcel, &sequence).await;
        }
        // An attachment costs quota and can be fetched without a login, so only a request is worth one.
        let (mut text, cut) = render::text(&parcel.card, &parcel.cut_mark(true));
        for whole in cut {
            if !parcel.card.kind.is_request() || !self.attach(parcel, whole).await? {
                text = render::text(&parcel.card, &parcel.cut_mark(false)).0;
            }
        }
        self.publish(render::notification(parcel, &self.section, text, &sequence)?).await?;
        parcel.sent(None, &sequence);
        Ok(())
    }

    async fn check(&self) -> Result<String> {
        let config::Ntfy { server, topic, reply_topic, text_topic, .. } = &self.section;
        let probe = |topic: &config::Secret| format!("/{}/auth", topic.expose());
        respond(
            self.request(Method::GET, &probe(if reply_topic.is_empty() { topic } else { reply_topic }))
                .timeout(CALL_WITHIN),
        )
        .await?;
        if !text_topic.is_empty() {
            let is_open = respond(self.client.get(server.join(&probe(text_topic))).timeout(CALL_WITHIN)).await.is_ok();
            ensure!(
                !is_open,
                "text_topic can be used without a login, so anyone could instruct your agents: restrict it on the server"
            );
        }
        Ok(format!(
            "{} answers{}",
            server.0,
            if reply_topic.is_empty() { "; with no reply_topic there are no buttons" } else { "" }
        ))
    }
}

fn unreachable(error: reqwest::Error) -> SendError {
    SendError::later(format!("cannot reach ntfy: {}", net::cause(&error)))
}

async fn respond(request: RequestBuilder) -> Result<Response, SendError> {
    let response = request.send().await.map_err(unreachable)?;
    let (status, asked) = (response.status().as_u16(), net::retry_after(&response, "retry-after"));
    if response.status().is_success() {
        return Ok(response);
    }
    let body: Value = response.json().await.unwrap_or_default();
    let later =
        |why: &str, seconds| SendError::Later { why: why.into(), after: asked.or(Some(Duration::from_secs(seconds))) };
    Err(match (status, body["code"].as_u64().unwrap_or(0)) {
        (_, 42908) => later(
            "the daily quota of messages is used up (42908); it resets at 00:00 UTC, and cards wait until then",
            900,
        ),
        (_, 42909) => later("too many failed logins (42909): check token, or user and password", 60),
        (_, 42903) => later("too many open subscriptions from this address (42903)", 30),
        (_, 42905) => SendError::Rejected("the daily attachment traffic is used up (42905)".into()),
        (429, _) => later("ntfy asks to slow down (429)", 5),
        // A burst of failed logins gets the address locked out.
        (401 | 403, _) => later("ntfy refuses the login, or the topic to it: check token, or user and password", 60),
        (400 | 404 | 405 | 413, code) => {
            SendError::Rejected(format!("{status} ({code}) {}", body["error"].as_str().unwrap_or_default()))
        }
        _ => SendError::later(format!("ntfy answered {status}")),
    })
}
