//! The sections for webhooks, the web page and desktop notifications.

use super::{HttpUrl, Secret, Span, problem::Problem};
use crate::model::{event_pattern, text};
use base64::{Engine, prelude::BASE64_STANDARD};
use serde::{Deserialize, Deserializer, de::Error};
use sha2::{Digest, Sha256};
use std::{
    net::SocketAddr,
    path::{Path, PathBuf},
};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Webhook {
    pub url: HttpUrl,
    /// Its deliveries are stored under this. The default shows no path, which may hold a secret.
    #[serde(default)]
    pub name: String,
    #[serde(default, rename = "secret", alias = "secrets", deserialize_with = "one_or_several")]
    pub secrets: Vec<Secret>,
    secret_file: Option<PathBuf>,
    secret_env: Option<String>,
    #[serde(default, deserialize_with = "one_or_several")]
    pub events: Vec<String>,
    #[serde(default = "default_timeout")]
    pub timeout: Span,
    /// The gaps between attempts.
    #[serde(default = "default_retry")]
    pub retry: Vec<Span>,
}

fn default_timeout() -> Span {
    Span::secs(15)
}

fn default_retry() -> Vec<Span> {
    const HOUR: u64 = 3600;
    [5, 300, HOUR / 2, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR, 24 * HOUR].map(Span::secs).into()
}

pub(super) fn one_or_several<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Vec<T>, D::Error> {
    let values = match toml::Value::deserialize(input)? {
        toml::Value::Array(values) => values,
        value => vec![value],
    };
    values.into_iter().map(|value| T::deserialize(value).map_err(|error| D::Error::custom(error.message()))).collect()
}

/// The HMAC key of a Standard Webhooks secret: its base64 decoded, as the libraries do. Other text is its own key.
pub fn webhook_key(secret: &Secret) -> Option<Vec<u8>> {
    match secret.expose().strip_prefix("whsec_") {
        Some(encoded) => BASE64_STANDARD.decode(encoded).ok().filter(|key| !key.is_empty()),
        None => Some(BASE64_STANDARD.decode(secret.expose()).unwrap_or_else(|_| secret.expose().into())),
    }
}

impl Webhook {
    pub(super) fn finish(&mut self, earlier: &[Self], base: &Path) -> Result<(), Problem> {
        let mut given = self.secrets.first().cloned().unwrap_or_default();
        given.resolve("secret", &self.secret_file, &self.secret_env, base)?;
        given.require("secret")?;
        if self.secrets.first().is_none_or(Secret::is_empty) {
            self.secrets = given.expose().lines().map(Secret::new).collect();
        }
        self.secrets.retain(|secret| !secret.is_empty());
        let why = "what follows whsec_ must be base64: make one with `openssl rand -base64 32`";
        Problem::unless(self.secrets.iter().all(|secret| webhook_key(secret).is_some()), "secret", why)?;
        for pattern in &mut self.events {
            *pattern = event_pattern(pattern).map_err(|why| Problem::new("events", why))?;
        }
        Problem::unless(self.timeout.if_set().is_some(), "timeout", "must be more than zero")?;
        if self.name.is_empty() {
            let twins = earlier.iter().filter(|other| other.url == self.url).count();
            let digest = Sha256::digest(format!("{} {twins}", self.url.0));
            self.name = format!("{}-{}", self.url.0.host_str().unwrap_or_default(), hex::encode(&digest[..3]));
        }
        Problem::unless(earlier.iter().all(|other| other.name != self.name), "name", "another webhook has this name")
    }

    pub fn wants(&self, kind: &str) -> bool {
        self.events.is_empty() || self.events.iter().any(|pattern| text::wildcard(pattern, kind))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Web {
    pub enabled: bool,
    #[serde(deserialize_with = "address")]
    pub listen: SocketAddr,
    /// Where a phone reaches the page.
    pub public_url: Option<HttpUrl>,
}

impl Default for Web {
    fn default() -> Self {
        Self { enabled: true, listen: ([127, 0, 0, 1], 7878).into(), public_url: None }
    }
}

/// A port alone stays on loopback.
fn address<'de, D: Deserializer<'de>>(input: D) -> Result<SocketAddr, D::Error> {
    let value = toml::Value::deserialize(input)?;
    let text = value.as_str().map_or_else(|| value.to_string(), |text| text.trim().replace("localhost", "127.0.0.1"));
    (text.parse().or_else(|_| format!("127.0.0.1:{}", text.trim_start_matches(':')).parse()))
        .map_err(|_| D::Error::custom(r#"expected an address and a port, such as "127.0.0.1:7878""#))
}

impl Web {
    pub(super) fn check(&self) -> Result<(), Problem> {
        let is_bare = |url: &HttpUrl| url.0.as_str() == format!("{}/", url.0.origin().ascii_serialization());
        let why = "must be a host alone, with no path or login, such as https://laptop.example.ts.net";
        Problem::unless(self.public_url.as_ref().is_none_or(is_bare), "public_url", why)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Desktop {
    pub enabled: bool,
    /// Gets the title and the text as two more arguments.
    pub command: Vec<String>,
}

impl Default for Desktop {
    fn default() -> Self {
        Self { enabled: true, command: Vec::new() }
    }
}
