//! ntfy. A button posts its token to a second topic, which the service streams.

mod access;
mod listen;
mod pair;
mod push;
pub(super) mod render;

use super::{Channel, Parcel, SendError, UNATTACHED, fit::Whole, pacer::Pacer};
use crate::{
    bridge::Bridge,
    config,
    model::{CardKind, Decision},
    net,
};
use anyhow::Result;
use async_trait::async_trait;
use reqwest::{Method, RequestBuilder, Response};
use serde_json::Value;
use std::{sync::Arc, time::Duration};

const NAME: &str = "ntfy";
const CALL_WITHIN: Duration = Duration::from_secs(20);
const UPLOAD_WITHIN: Duration = Duration::from_secs(120);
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
        self.call_within(request, CALL_WITHIN).await
    }

    async fn call_within(&self, request: RequestBuilder, limit: Duration) -> Result<(), SendError> {
        self.pacer.spend().await;
        // Read to the end: an answer that was cut off is no proof that it was stored.
        respond(request.timeout(limit)).await?.bytes().await.map(drop).map_err(unreachable)
    }

    async fn publish(&self, mut message: Value) -> Result<(), SendError> {
        message["topic"] = self.section.topic.expose().into();
        match self.call(self.request(Method::POST, "/").json(&message)).await {
            // A notification is always within the limits, so this may be a proxy whose server is away.
            Err(SendError::Rejected(why)) => Err(SendError::Refused(format!("ntfy answered {why}"))),
            published => published,
        }
    }

    async fn attach(&self, parcel: &mut Parcel<'_>, whole: Whole) -> Result<(), SendError> {
        let (part, name) = (whole.part(), whole.name);
        if parcel.has_sent(&part) {
            return Ok(());
        }
        let bytes = whole.bytes().await?;
        if bytes.len() > ATTACHMENT_LIMIT {
            return Err(SendError::Rejected("it is too large for ntfy".into()));
        }
        self.upload(parcel, &part, name, bytes).await
    }

    async fn upload(&self, parcel: &mut Parcel<'_>, part: &str, name: &str, bytes: Vec<u8>) -> Result<(), SendError> {
        // It is a notification of its own, so the title says which card it belongs to.
        let upload = self.request(Method::PUT, &format!("/{}", self.section.topic.expose()));
        let upload = upload.query(&[("title", render::title(&parcel.card).as_str()), ("filename", name)]);
        tokio::select! {
            sent = self.call_within(upload.header("Priority", "2").body(bytes), UPLOAD_WITHIN) => sent?,
            gave_way = parcel.approval_waits() => return Err(gave_way),
        }
        parcel.sent(Some(part), part);
        Ok(())
    }

    /// The card's own file. If that cannot go, the card says so.
    async fn send_file(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError> {
        if !parcel.has_sent(UNATTACHED)
            && let Some((name, bytes)) = parcel.file()?
            && let Err(error) = self.upload(parcel, "file", &name, bytes).await
        {
            parcel.do_without_file(error)?;
        }
        if parcel.card.file.is_some() && !parcel.has_sent("file") {
            parcel.card.footer = crate::config::say!(parcel.config, "no_files_here");
        }
        Ok(())
    }

    /// The whole goes first, so that Allow never shows before all that it allows.
    async fn notify(&self, parcel: &mut Parcel<'_>, mut message: Value, sequence: &str) -> Result<(), SendError> {
        for whole in render::fit(&parcel.card, &message, &parcel.cut_mark(true)).1 {
            if !parcel.has_sent(UNATTACHED)
                && let Err(error) = self.attach(parcel, whole).await
            {
                parcel.do_without_file(error)?;
            }
        }
        let mark = parcel.cut_mark(!parcel.has_sent(UNATTACHED));
        message["message"] = render::fit(&parcel.card, &message, &mark).0.into();
        self.publish(message).await?;
        parcel.sent(None, sequence);
        Ok(())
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
        self.send_file(parcel).await?;
        let sequence = parcel.stable_id()?;
        let frame = render::frame(parcel, &self.section, &sequence)?;
        // Every publish uses up quota and shows anew, which an edit that only adds context is not worth.
        let drawn = Some(render::digest(&parcel.card, &frame));
        if parcel.copy.handle.drawn == drawn {
            return Ok(());
        }
        let card = &parcel.card;
        match (card.closed && parcel.copy.handle.message.is_some(), self.section.publish_outcomes) {
            (true, false) => self.settle(parcel, &sequence).await?,
            (true, true) if card.request.is_some() => self.publish(render::outcome(card, &sequence)).await?,
            // That a turn is no longer waiting is not worth a row.
            (true, true) if card.kind != CardKind::Notice => {}
            _ => self.notify(parcel, frame, &sequence).await?,
        }
        parcel.copy.handle.drawn = drawn;
        Ok(())
    }

    async fn check(&self) -> Result<String> {
        self.check_access().await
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
        (403, 0) => SendError::Rejected("403, from a proxy in front of it".into()),
        // A burst of failed logins gets the address locked out.
        (401 | 403, _) => later("ntfy refuses the login, or the topic to it: check token, or user and password", 60),
        (400 | 404 | 405 | 413, code) => {
            SendError::Rejected(format!("{status} ({code}) {}", body["error"].as_str().unwrap_or_default()))
        }
        _ => SendError::later(format!("ntfy answered {status}")),
    })
}
