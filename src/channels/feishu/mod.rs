//! Feishu and Lark: REST calls out, and a long connection in.

mod api;
mod events;
pub(super) mod frame;
mod link;
mod render;
mod send;

use super::{Channel, Parcel, SendError, pacer::Pacer, rest_after};
use crate::{bridge::Bridge, config, net::Backoff};
use anyhow::{Result, bail};
use api::{Api, Failure};
use async_trait::async_trait;
use link::Link;
use reqwest::Method;
use serde_json::json;
use std::{convert::Infallible, sync::Arc, time::Duration};

const NAME: &str = "feishu";
const PART: &str = "feishu receiving";

pub struct Feishu {
    api: Api,
    section: config::Feishu,
    pacer: Pacer,
}

impl Feishu {
    pub fn new(section: &config::Feishu) -> Result<Self> {
        // Five a second for each chat, in any second.
        Ok(Self { api: Api::new(section)?, section: section.clone(), pacer: Pacer::new(2, section.pace.0) })
    }

    async fn receive(&self, bridge: &Bridge, backoff: &mut Backoff) -> Result<Infallible, SendError> {
        let mut link = Link::open(&self.api).await?;
        bridge.health.fine(PART);
        let opened = tokio::time::Instant::now();
        loop {
            let next = link.next().await;
            // Presses made while offline are lost, so a link that worked is reopened at once.
            if next.is_ok() || opened.elapsed() > Duration::from_secs(10) {
                backoff.reset();
            }
            let (frame, event) = next?;
            link.acknowledge(frame, self.take(bridge, &event).await).await?;
        }
    }

    /// Holds the connection open until someone writes `code`, and returns their chat and their open id.
    pub async fn pair(
        &self,
        code: &str,
        on_stray: impl Fn(),
        on_change: impl Fn(Result<(), &SendError>),
    ) -> (String, String) {
        loop {
            let attempt = async {
                let mut link = Link::open(&self.api).await?;
                on_change(Ok(()));
                loop {
                    let (frame, event) = link.next().await?;
                    link.acknowledge(frame, Ok(None)).await?;
                    if let Some(owner) = events::sender_of_code(&event, code) {
                        return Ok::<_, SendError>(owner);
                    }
                    if matches!(event, events::Event::Message(..)) {
                        on_stray();
                    }
                }
            };
            match attempt.await {
                Ok(owner) => return owner,
                Err(error) => on_change(Err(&error)),
            }
            tokio::time::sleep(Duration::from_secs(3)).await;
        }
    }

    /// Fails on a wrong id, secret or domain.
    pub async fn sign_in(&self) -> Result<(), SendError> {
        self.api.endpoint().await?;
        Ok(self.api.token().await.map(drop)?)
    }
}

#[async_trait]
impl Channel for Feishu {
    fn name(&self) -> &'static str {
        NAME
    }

    async fn listen(&self, bridge: &Arc<Bridge>) {
        let mut backoff = Backoff::default();
        loop {
            let Err(error) = self.receive(bridge, &mut backoff).await;
            rest_after(error, bridge, PART, &mut backoff).await;
        }
    }

    async fn ready(&self) {
        self.pacer.ready().await;
    }

    async fn show(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError> {
        self.send(parcel).await
    }

    async fn fetch(&self, media: &crate::model::Media, limit: usize) -> Result<Option<Vec<u8>>, SendError> {
        let take = |response: reqwest::Response| async move {
            if response.status().is_success() {
                Ok(crate::net::body(response, limit).await?)
            } else {
                api::read(response).await.map(|_| None)
            }
        };
        Ok(self.api.signed(Method::GET, &media.id, |request| request.timeout(api::TRANSFER_WITHIN), take).await?)
    }

    async fn check(&self) -> Result<String> {
        self.sign_in().await?;
        // Scopes are checked before arguments, so a call that cannot succeed shows whether its scope is granted.
        let probes = [
            ("im:message:send_as_bot", Method::POST, "/im/v1/messages/om_none/reply"),
            ("im:message:readonly", Method::GET, "/im/v1/messages/om_none/resources/none?type=file"),
            ("im:resource", Method::POST, "/im/v1/files"),
        ];
        let mut missing = Vec::new();
        for (scope, method, path) in probes {
            let body = (method == Method::POST).then(|| json!({}));
            if let Err(Failure::Code(api::NO_SCOPE, _)) = self.api.call(method, path, body.as_ref()).await {
                missing.push(scope);
            }
        }
        if !missing.is_empty() {
            bail!(
                "the app lacks the scope {}: grant it under Permissions & Scopes, then publish a version",
                missing.join(", ")
            );
        }
        Ok(format!("{} answers", self.section.app_id))
    }
}
