//! The channels' sections of the config.

use super::{HttpUrl, Id, Secret, Span, problem::Problem};
use crate::model::CardKind;
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Telegram {
    pub token: Secret,
    pub token_file: Option<PathBuf>,
    pub token_env: Option<String>,
    pub chat_id: Option<Id>,
    pub allowed_users: Vec<Id>,
    pub api_url: HttpUrl,
    pub proxy: Option<Secret>,
    pub cards: Option<Vec<CardKind>>,
    /// The gap between messages once a burst is used up.
    pub pace: Option<Span>,
    pub poll_timeout: Span,
}

impl Default for Telegram {
    fn default() -> Self {
        Self {
            token: Secret::default(),
            token_file: None,
            token_env: None,
            chat_id: None,
            allowed_users: Vec::new(),
            api_url: HttpUrl::known("https://api.telegram.org"),
            proxy: None,
            cards: None,
            pace: None,
            poll_timeout: Span::secs(30),
        }
    }
}

impl Telegram {
    pub(super) fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        self.token.resolve("token", &self.token_file, &self.token_env, base)?;
        self.token.require("token")?;
        let is_token = self.token.expose().chars().all(|c| c.is_ascii_alphanumeric() || ":_-".contains(c));
        Problem::unless(is_token, "token", "is not a bot token, which looks like 123456:ABC-def")?;
        check_proxy(&self.proxy)?;
        // Without a chat the section is valid but unpaired: `hailer setup` can still read its token.
        let Some(chat) = self.chat_id else { return Ok(()) };
        if self.allowed_users.is_empty() {
            Problem::unless(chat.0 > 0, "allowed_users", "a group chat needs the ids of the people who may answer")?;
            // A private chat has its user's id.
            self.allowed_users.push(chat);
        }
        Ok(())
    }
}

pub(super) fn check_proxy(proxy: &Option<Secret>) -> Result<(), Problem> {
    let Some(proxy) = proxy else { return Ok(()) };
    let url = url::Url::parse(proxy.expose());
    let known =
        url.is_ok_and(|url| ["http", "https", "socks4", "socks4a", "socks5", "socks5h"].contains(&url.scheme()));
    Problem::unless(known, "proxy", "expected an address such as http://127.0.0.1:8080 or socks5h://127.0.0.1:1080")
}
