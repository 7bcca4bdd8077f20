//! The HTTP client, and retry delays, for everything that talks to the outside.

use crate::config::{HttpUrl, Secret};
use anyhow::{Context, Result, anyhow};
use std::time::Duration;

/// A client for the server at `target`. Without `proxy`, the usual variables (`HTTPS_PROXY`, `ALL_PROXY`,
/// `NO_PROXY`) apply.
pub fn client(target: &HttpUrl, proxy: Option<&Secret>) -> Result<reqwest::ClientBuilder> {
    let builder = reqwest::Client::builder()
        .user_agent(concat!("hailer/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(Duration::from_secs(10))
        .tcp_keepalive(Duration::from_secs(60))
        .redirect(reqwest::redirect::Policy::none())
        .pool_max_idle_per_host(2)
        // Loading the system's certificates is most of what a client costs.
        .tls_built_in_root_certs(target.0.scheme() == "https" || proxy.is_some());
    Ok(match proxy {
        Some(proxy) => {
            builder.proxy(reqwest::Proxy::all(proxy.expose()).ok().context("the proxy address is not valid")?)
        }
        None => builder,
    })
}

/// Why a call failed, without its URL: that often holds a secret.
pub fn cause(error: &reqwest::Error) -> anyhow::Error {
    let root = std::iter::successors(std::error::Error::source(error), |cause| cause.source()).last();
    match root {
        _ if error.is_timeout() => anyhow!("no answer in time"),
        Some(root) => anyhow!("{root}"),
        None => anyhow!("the request failed"),
    }
}

/// Doubles from a quarter of a second to half a minute, with jitter.
#[derive(Default)]
pub struct Backoff(u32);

impl Backoff {
    pub fn next_delay(&mut self) -> Duration {
        let delay = Duration::from_millis(250 << self.0).min(Duration::from_secs(30));
        self.0 = (self.0 + 1).min(8);
        delay.mul_f64(0.8 + fastrand::f64() * 0.2)
    }

    pub fn reset(&mut self) {
        self.0 = 0;
    }
}

/// The wait that a header asks for, in seconds or as a date.
pub fn retry_after(response: &reqwest::Response, header: &str) -> Option<Duration> {
    let value = response.headers().get(header)?.to_str().ok()?.trim();
    let until = || (chrono::DateTime::parse_from_rfc2822(value).ok()?.to_utc() - crate::model::now()).to_std().ok();
    value.parse().map(Duration::from_secs).ok().or_else(until)
}

/// A POST to `path` of an OpenAI-compatible server. `url` is its base, or that very endpoint.
pub fn openai(url: &HttpUrl, path: &str, key: &Secret, proxy: Option<&Secret>) -> Result<reqwest::RequestBuilder> {
    let client = direct_if_local(url, proxy)?.build()?;
    let request = client.post(if url.0.path().ends_with(path) { url.0.to_string() } else { url.join(path) });
    Ok(if key.is_empty() { request } else { request.bearer_auth(key.expose()) })
}

/// Like [`client`], but a server on this machine is never reached through a proxy.
pub fn direct_if_local(url: &HttpUrl, proxy: Option<&Secret>) -> Result<reqwest::ClientBuilder> {
    if url.is_loopback() { Ok(client(url, None)?.no_proxy()) } else { client(url, proxy) }
}

/// The body of a successful answer, or None when it is longer than `limit`.
pub async fn body(mut response: reqwest::Response, limit: usize) -> Result<Option<Vec<u8>>> {
    anyhow::ensure!(response.status().is_success(), "the server answered {}", response.status());
    let mut bytes = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(|error| cause(&error))? {
        if bytes.len() + chunk.len() > limit {
            return Ok(None);
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(Some(bytes))
}

pub async fn fetch(request: reqwest::RequestBuilder, within: Duration, limit: usize) -> Result<Vec<u8>> {
    let response = request.timeout(within).send().await.map_err(|error| cause(&error))?;
    body(response, limit).await?.context("the answer is too large")
}
