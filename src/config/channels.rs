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
    pub topics: bool,
    pub progress: Option<Span>,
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
            topics: false,
            progress: None,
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

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Feishu {
    pub app_id: String,
    pub app_secret: Secret,
    pub app_secret_file: Option<PathBuf>,
    pub app_secret_env: Option<String>,
    pub chat_id: Option<String>,
    pub allowed_users: Vec<String>,
    pub api_url: HttpUrl,
    pub proxy: Option<Secret>,
    pub cards: Option<Vec<CardKind>>,
    pub threads: bool,
    pub pace: Span,
    pub progress: Option<Span>,
}

impl Default for Feishu {
    fn default() -> Self {
        Self {
            app_id: String::new(),
            app_secret: Secret::default(),
            app_secret_file: None,
            app_secret_env: None,
            chat_id: None,
            allowed_users: Vec::new(),
            api_url: HttpUrl::known("https://open.feishu.cn"),
            proxy: None,
            cards: None,
            threads: false,
            pace: Span(std::time::Duration::from_millis(340)),
            progress: None,
        }
    }
}

impl Feishu {
    pub(super) fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        Problem::unless(
            !self.app_id.trim().is_empty(),
            "app_id",
            "is missing: it starts with cli_ in the developer console",
        )?;
        self.app_secret.resolve("app_secret", &self.app_secret_file, &self.app_secret_env, base)?;
        self.app_secret.require("app_secret")?;
        check_proxy(&self.proxy)?;
        for id in self.allowed_users.iter_mut().chain(&mut self.chat_id).chain([&mut self.app_id]) {
            *id = id.trim().into();
        }
        let has_owner = self.chat_id.is_none() || !self.allowed_users.is_empty();
        Problem::unless(
            has_owner,
            "allowed_users",
            "needs the open ids of the people who may answer; `hailer setup feishu` finds yours",
        )
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ntfy {
    pub server: HttpUrl,
    /// On an open server a topic's name is its password.
    pub topic: Secret,
    pub topic_file: Option<PathBuf>,
    pub topic_env: Option<String>,
    pub reply_topic: Secret,
    pub reply_topic_file: Option<PathBuf>,
    pub reply_topic_env: Option<String>,
    pub text_topic: Secret,
    pub token: Secret,
    pub token_file: Option<PathBuf>,
    pub token_env: Option<String>,
    pub user: Option<String>,
    pub password: Secret,
    pub password_file: Option<PathBuf>,
    pub password_env: Option<String>,
    pub quick_replies: Vec<String>,
    /// For iOS, which shows a clear as a blank row.
    pub publish_outcomes: bool,
    pub proxy: Option<Secret>,
    pub cards: Option<Vec<CardKind>>,
    pub pace: Span,
}

impl Default for Ntfy {
    fn default() -> Self {
        Self {
            server: HttpUrl::known("https://ntfy.sh"),
            topic: Secret::default(),
            topic_file: None,
            topic_env: None,
            reply_topic: Secret::default(),
            reply_topic_file: None,
            reply_topic_env: None,
            text_topic: Secret::default(),
            token: Secret::default(),
            token_file: None,
            token_env: None,
            user: None,
            password: Secret::default(),
            password_file: None,
            password_env: None,
            quick_replies: vec!["Continue".into()],
            publish_outcomes: false,
            proxy: None,
            cards: None,
            pace: Span::secs(5),
        }
    }
}

impl Ntfy {
    pub(super) fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        self.topic.resolve("topic", &self.topic_file, &self.topic_env, base)?;
        self.topic.require("topic")?;
        self.reply_topic.resolve("reply_topic", &self.reply_topic_file, &self.reply_topic_env, base)?;
        self.token.resolve("token", &self.token_file, &self.token_env, base)?;
        self.password.resolve("password", &self.password_file, &self.password_env, base)?;
        check_proxy(&self.proxy)?;
        let topics = [("topic", &self.topic), ("reply_topic", &self.reply_topic), ("text_topic", &self.text_topic)];
        for (index, (key, topic)) in topics.iter().enumerate().filter(|(_, (_, topic))| !topic.is_empty()) {
            let is_name = topic.expose().len() <= 64
                && topic.expose().chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
            Problem::unless(is_name, key, "takes up to 64 letters, digits, - and _")?;
            Problem::unless(
                topics[..index].iter().all(|other| other.1 != *topic),
                key,
                "must differ from the other topics",
            )?;
        }
        // The address goes into every button.
        let is_bare = self.server.0.username().is_empty()
            && self.server.0.password().is_none()
            && self.server.0.query().is_none();
        Problem::unless(is_bare, "server", "must hold no login: use token, or user and password")?;
        Problem::unless(self.user.is_none() == self.password.is_empty(), "user", "user and password go together")?;
        let has_login = self.user.is_some() || !self.token.is_empty();
        let why =
            "needs a server with access control, and a login here: whoever can write to it can instruct your agents";
        Problem::unless(self.text_topic.is_empty() || has_login, "text_topic", why)?;
        let are_fit = self.quick_replies.len() <= 3
            && self.quick_replies.iter().all(|text| (1..=60).contains(&text.trim().chars().count()));
        Problem::unless(are_fit, "quick_replies", "takes up to 3 texts of up to 60 characters")
    }
}

pub(super) fn check_proxy(proxy: &Option<Secret>) -> Result<(), Problem> {
    let Some(proxy) = proxy else { return Ok(()) };
    let url = url::Url::parse(proxy.expose());
    let known =
        url.is_ok_and(|url| ["http", "https", "socks4", "socks4a", "socks5", "socks5h"].contains(&url.scheme()));
    Problem::unless(known, "proxy", "expected an address such as http://127.0.0.1:8080 or socks5h://127.0.0.1:1080")
}
