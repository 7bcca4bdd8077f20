//! The section that makes this machine a fleet's hub, or one of its members.

use super::{Secret, outside::one_or_several, problem::Problem};
use serde::{Deserialize, Deserializer, de::Error};
use std::{
    net::SocketAddr,
    path::{Path, PathBuf},
};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Fleet {
    /// Where the hub's own broker listens.
    pub listen: Option<SocketAddr>,
    /// The broker's addresses, unless this machine runs it.
    #[serde(rename = "url", deserialize_with = "one_or_several")]
    pub urls: Vec<BrokerUrl>,
    /// The broker's program, where it is not in a usual place.
    pub nats_server: Option<PathBuf>,
    /// How many servers of a cluster keep each message.
    pub replicas: Option<usize>,

    // `hailer fleet join` writes these, on a member.
    pub name: String,
    pub id: String,
    pub key: Secret,
    key_file: Option<PathBuf>,
    key_env: Option<String>,
    /// The SHA-256 of the certificate of the hub's own broker.
    pub certificate: Option<String>,
    pub hub_may: HubMay,
}

/// What a member lets its hub do. Each includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, serde::Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HubMay {
    Watch,
    Answer,
    #[default]
    All,
}

/// `nats://HOST:PORT` or `tls://HOST:PORT`, with any login taken out of it.
#[derive(Clone, Debug, PartialEq)]
pub struct BrokerUrl {
    pub address: String,
    /// A token, if it comes with no password.
    pub user: Secret,
    pub password: Secret,
    pub whole: Secret,
}

impl BrokerUrl {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const EXPECTED: &str = "expected a NATS address, such as nats://example.com:4222";
        let text = text.trim();
        let whole = if text.contains("://") { text.to_owned() } else { format!("nats://{text}") };
        let url = url::Url::parse(&whole).ok().filter(|url| matches!(url.scheme(), "nats" | "tls")).ok_or(EXPECTED)?;
        let host = url.host_str().filter(|host| !host.is_empty()).ok_or(EXPECTED)?;
        let decoded = |text: &str| Secret::new(&percent_encoding::percent_decode_str(text).decode_utf8_lossy());
        Ok(Self {
            address: format!("{}://{host}:{}", url.scheme(), url.port().unwrap_or(4222)),
            user: decoded(url.username()),
            password: decoded(url.password().unwrap_or_default()),
            whole: Secret::new(&whole),
        })
    }
}

impl<'de> Deserialize<'de> for BrokerUrl {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::parse(Secret::deserialize(input)?.expose()).map_err(D::Error::custom)
    }
}

impl Fleet {
    pub fn is_member(&self) -> bool {
        !self.key.is_empty()
    }

    pub(super) fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        const REJOIN: &str = "is missing or damaged: join again, with a new code from `hailer fleet invite`";
        self.key.resolve("key", &self.key_file, &self.key_env, base)?;
        self.nats_server = self.nats_server.take().map(|path| super::paths::expand(&path, base));
        Problem::unless(self.replicas.is_none_or(|count| (1..=5).contains(&count)), "replicas", "must be 1 to 5")?;
        if self.key.is_empty() && self.id.is_empty() {
            let why = "a hub needs either listen or url, and not both; `hailer fleet init` writes it";
            return Problem::unless(self.listen.is_some() == self.urls.is_empty(), "listen", why);
        }
        let is_word = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
        Problem::unless(hex::decode(self.key.expose()).is_ok_and(|key| key.len() == 32), "key", REJOIN)?;
        Problem::unless(
            self.id.split_once('-').is_some_and(|(one, other)| is_word(one) && is_word(other)),
            "id",
            REJOIN,
        )?;
        Problem::unless(!self.name.is_empty(), "name", REJOIN)?;
        Problem::unless(!self.urls.is_empty(), "url", "is missing: give the address at which the hub can be reached")?;
        Problem::unless(self.listen.is_none(), "listen", "is for a hub, and this machine is a member: take it out")
    }

    pub(super) fn secrets(&self) -> impl Iterator<Item = &Secret> {
        let logins = self.urls.iter().map(|url| if url.password.is_empty() { &url.user } else { &url.password });
        logins.chain([&self.key])
    }
}
