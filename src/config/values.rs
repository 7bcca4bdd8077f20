//! Config values that people write in more than one way.

use super::{encoding::read_text, paths::expand, problem::Problem};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Deserializer, de::Error};
use std::{
    path::{Path, PathBuf},
    time::Duration,
};
use toml::Value;

/// A number, with or without quotes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Id(pub i64);

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(input)?;
        let id = value.as_integer().or_else(|| value.as_str()?.trim().parse().ok());
        id.map(Self)
            .ok_or_else(|| D::Error::custom("expected a numeric id such as 42; `hailer setup` finds it for you"))
    }
}

/// `"90s"`, `"1h 30m"`, or a number of seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span(pub Duration);

impl Span {
    pub const fn secs(seconds: u64) -> Self {
        Self(Duration::from_secs(seconds))
    }

    /// For settings that zero turns off.
    pub fn if_set(self) -> Option<Duration> {
        Some(self.0).filter(|span| !span.is_zero())
    }

    pub fn parse_argument(text: &str) -> Result<Self, &'static str> {
        Self::parse(text).ok_or("expected a length of time such as 90s, 10m or 7d")
    }

    pub fn parse(text: &str) -> Option<Self> {
        const CENTURY: Duration = Duration::from_secs(100 * 365 * 86400);
        let text = text.trim();
        let span = text.parse().map(Duration::from_secs).ok().or_else(|| humantime::parse_duration(text).ok());
        span.filter(|span| *span <= CENTURY).map(Self)
    }
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(input)?;
        Self::parse(&value.as_str().map_or_else(|| value.to_string(), str::to_owned))
            .ok_or_else(|| D::Error::custom(r#"expected a length of time such as "60s", "10m" or "30d""#))
    }
}

/// An http or https address.
#[derive(Clone, Debug, PartialEq)]
pub struct HttpUrl(pub url::Url);

impl HttpUrl {
    pub fn parse(text: &str) -> Option<Self> {
        url::Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https")).map(Self)
    }

    pub fn known(text: &str) -> Self {
        Self::parse(text).expect("a valid built-in URL")
    }

    /// Appends `path`, keeping any prefix that the address has.
    pub fn join(&self, path: &str) -> String {
        format!("{}{path}", self.0.as_str().trim_end_matches('/'))
    }

    pub fn is_loopback(&self) -> bool {
        match self.0.host() {
            Some(url::Host::Ipv4(ip)) => ip.is_loopback(),
            Some(url::Host::Ipv6(ip)) => ip.is_loopback(),
            host => host == Some(url::Host::Domain("localhost")),
        }
    }
}

impl<'de> Deserialize<'de> for HttpUrl {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(input)?)
            .ok_or_else(|| D::Error::custom("expected an address that starts with https:// or http://"))
    }
}

/// Empty when not given. It never shows under `Debug`.
#[derive(Clone, Debug, Default)]
pub struct Secret(SecretString);

impl Secret {
    pub fn new(text: &str) -> Self {
        Self(text.trim().into())
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }

    pub fn is_empty(&self) -> bool {
        self.expose().is_empty()
    }

    /// Fills the secret from `KEY_file` or `KEY_env`, where the config names one.
    pub fn resolve(
        &mut self,
        key: &str,
        file: &Option<PathBuf>,
        env: &Option<String>,
        base: &Path,
    ) -> Result<(), Problem> {
        let text = match (self.is_empty(), file, env) {
            (_, None, None) => return Ok(()),
            (true, Some(file), None) => {
                let file = expand(file, base);
                let problem = |why: String| Problem::new(format!("{key}_file"), why);
                let text = read_text(&file).map_err(|error| problem(format!("{error:#}")))?;
                text.ok_or_else(|| problem(format!("there is no file {}", file.display())))?
            }
            (true, None, Some(name)) => std::env::var(name).map_err(|_| {
                Problem::new(
                    format!("{key}_env"),
                    format!("the variable {name} is not set; under systemd, prefer {key}_file"),
                )
            })?,
            _ => return Err(Problem::new(key, format!("give only one of {key}, {key}_file and {key}_env"))),
        };
        *self = Self::new(&text);
        Ok(())
    }

    pub fn require(&self, key: &str) -> Result<(), Problem> {
        Problem::unless(
            !self.is_empty(),
            key,
            format!("is missing or empty: give {key}, {key}_file, {key}_env or {key}_command"),
        )
    }
}

impl PartialEq for Secret {
    fn eq(&self, other: &Self) -> bool {
        self.expose() == other.expose()
    }
}

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        // Through Value, so that a mistyped secret is not repeated in the error.
        Value::deserialize(input)?.as_str().map(Self::new).ok_or_else(|| D::Error::custom("expected text in quotes"))
    }
}
