//! Signed webhooks: durable, and delivered at least once.

mod deliver;
mod sign;

pub use deliver::run;

use crate::{
    config::{Config, Webhook},
    model::now,
    net,
};
use anyhow::Result;
use reqwest::StatusCode;
use std::time::Duration;

pub struct Endpoint {
    section: Webhook,
    client: reqwest::Client,
}

/// How an attempt ended.
pub struct Outcome {
    status: Option<StatusCode>,
    retry_after: Option<Duration>,
    pub text: String,
}

impl Outcome {
    pub fn is_success(&self) -> bool {
        self.status.is_some_and(|status| status.is_success())
    }
}

impl Endpoint {
    pub fn new(config: &Config, section: &Webhook) -> Result<Self> {
        let client = net::direct_if_local(&section.url, config.proxy.as_ref())?.timeout(section.timeout.0).build()?;
        Ok(Self { section: section.clone(), client })
    }

    /// One attempt, signed afresh.
    pub async fn call(&self, id: &str, kind: &str, body: &str) -> Outcome {
        let request = self.client.post(self.section.url.0.clone()).header("content-type", "application/json");
        let headers = sign::headers(&self.section.secrets, id, kind, now().timestamp(), body);
        let request = headers.into_iter().fold(request, |request, (name, value)| request.header(name, value));
        match request.body(body.to_owned()).send().await {
            Ok(response) => {
                let status = response.status();
                let note = if status.is_redirection() { " (redirects are not followed)" } else { "" };
                let retry_after = net::retry_after(&response, "retry-after");
                Outcome { status: Some(status), retry_after, text: format!("{status}{note}") }
            }
            Err(error) => Outcome { status: None, retry_after: None, text: net::cause(&error).to_string() },
        }
    }
}
