//! The config file. Every section is optional.

mod assistant;
mod channels;
pub mod encoding;
mod launch;
mod outside;
pub mod paths;
mod policy;
mod problem;
mod values;
mod voice;
mod wording;

pub use assistant::Assistant;
pub use channels::*;
pub use launch::Launch;
pub use outside::*;
pub use paths::Paths;
pub use policy::*;
pub use values::*;
pub use voice::*;
pub(crate) use wording::say;

use crate::model::{CardKind, text};
use anyhow::Result;
use problem::Problem;
use serde::Deserialize;
use std::path::Path;
use wording::{Language, Wording};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub language: Language,
    /// The machine's name on cards.
    pub host: Option<String>,
    pub proxy: Option<Secret>,
    /// How long history is kept.
    pub keep: Span,
    pub telegram: Option<Telegram>,
    pub feishu: Option<Feishu>,
    pub ntfy: Option<Ntfy>,
    #[serde(rename = "rule")]
    pub rules: Vec<Rule>,
    pub policy: Policy,
    pub presence: Presence,
    pub voice: Voice,
    pub speech: Option<Speech>,
    pub files: Files,
    #[serde(rename = "webhook")]
    pub webhooks: Vec<Webhook>,
    pub web: Web,
    pub assistant: Option<Assistant>,
    pub launch: Launch,
    pub desktop: Option<Desktop>,
    /// Points in the ranking of what waits, by a project's folder name or path.
    pub priority: std::collections::BTreeMap<String, i16>,
    #[serde(skip)]
    pub wording: Wording,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            language: Language::default(),
            host: None,
            proxy: None,
            keep: Span::secs(30 * 86400),
            telegram: None,
            feishu: None,
            ntfy: None,
            rules: Vec::new(),
            policy: Policy::default(),
            presence: Presence::default(),
            voice: Voice::default(),
            speech: None,
            files: Files::default(),
            webhooks: Vec::new(),
            web: Web::default(),
            assistant: None,
            launch: Launch::default(),
            desktop: None,
            priority: Default::default(),
            wording: Wording::default(),
        }
    }
}

impl Config {
    pub fn load(paths: &Paths) -> Result<Self> {
        Self::parse(&encoding::read_text(&paths.config())?.unwrap_or_default(), paths)
    }

    pub fn parse(source: &str, paths: &Paths) -> Result<Self> {
        let file = paths.config();
        let mut config: Self =
            toml::from_str(source).map_err(|error| problem::explain_syntax(&error, &file, source))?;
        config.finish(&paths.config_dir).map_err(|problem| problem.explain(&file, source))?;
        config.wording = Wording::load(config.language, &paths.config_dir)?;
        Ok(config)
    }

    /// Reads the secrets kept elsewhere, and checks what types alone cannot.
    fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        check_proxy(&self.proxy)?;
        Problem::unless(self.keep.0.as_secs() >= 3600, "keep", r#"must be an hour or more, such as "30d""#)?;
        for (index, rule) in self.rules.iter().enumerate() {
            rule.check().map_err(|problem| problem.within(index).within("rule"))?;
        }
        if let Some(telegram) = &mut self.telegram {
            telegram.finish(base).map_err(|problem| problem.within("telegram"))?;
        }
        if let Some(feishu) = &mut self.feishu {
            feishu.finish(base).map_err(|problem| problem.within("feishu"))?;
        }
        if let Some(ntfy) = &mut self.ntfy {
            ntfy.finish(base).map_err(|problem| problem.within("ntfy"))?;
        }
        self.voice.finish(base).map_err(|problem| problem.within("voice"))?;
        if let Some(speech) = &mut self.speech {
            speech.finish(base).map_err(|problem| problem.within("speech"))?;
        }
        for index in 0..self.webhooks.len() {
            let (earlier, rest) = self.webhooks.split_at_mut(index);
            rest[0].finish(earlier, base).map_err(|problem| problem.within(index).within("webhook"))?;
        }
        self.launch.finish(base).map_err(|problem| problem.within("launch"))?;
        if let Some(assistant) = &mut self.assistant {
            assistant.finish(base).map_err(|problem| problem.within("assistant"))?;
        }
        self.web.check().map_err(|problem| problem.within("web"))?;
        let proxies = [
            self.telegram.as_mut().map(|section| &mut section.proxy),
            self.feishu.as_mut().map(|section| &mut section.proxy),
            self.ntfy.as_mut().map(|section| &mut section.proxy),
        ];
        for proxy in proxies.into_iter().flatten().filter(|own| own.is_none()) {
            proxy.clone_from(&self.proxy);
        }
        Ok(())
    }

    /// The paired channels, each with the kinds of card that it chose.
    fn channels(&self) -> impl Iterator<Item = (&'static str, &Option<Vec<CardKind>>)> {
        let telegram = self.telegram.iter().filter(|section| section.chat_id.is_some());
        let feishu = self.feishu.iter().filter(|section| section.chat_id.is_some());
        (telegram.map(|section| ("telegram", &section.cards)))
            .chain(feishu.map(|section| ("feishu", &section.cards)))
            .chain(self.ntfy.iter().map(|section| ("ntfy", &section.cards)))
    }

    pub fn channel_names(&self) -> impl Iterator<Item = &'static str> {
        self.channels().map(|channel| channel.0)
    }

    pub fn channels_for(&self, kind: CardKind) -> Vec<&'static str> {
        let wanted = self.channels().filter(|(_, kinds)| kinds.as_ref().is_none_or(|kinds| kinds.contains(&kind)));
        wanted.map(|(name, _)| name).collect()
    }

    /// How often that channel's progress message may change. None if it has none.
    pub fn progress_on(&self, channel: &str) -> Option<std::time::Duration> {
        match channel {
            "telegram" => self.telegram.as_ref()?.progress?.if_set(),
            "feishu" => self.feishu.as_ref()?.progress?.if_set(),
            _ => None,
        }
    }

    pub fn priority_of(&self, project: &Path) -> i64 {
        let fits = |pattern: &str| {
            let path = paths::expand(Path::new(pattern), project.parent().unwrap_or(project));
            text::wildcard(path.to_string_lossy().trim_end_matches('/'), &project.to_string_lossy())
        };
        // The longest pattern is the most particular.
        let fitting = self.priority.iter().filter(|(pattern, _)| fits(pattern));
        fitting
            .max_by_key(|(pattern, _)| (!pattern.contains('*'), pattern.len()))
            .map_or(0, |(_, points)| (*points).into())
    }

    pub fn secrets(&self) -> impl Iterator<Item = &Secret> {
        (self.telegram.iter().map(|section| &section.token))
            .chain(self.feishu.iter().map(|section| &section.app_secret))
            .chain(self.ntfy.iter().flat_map(|section| [&section.token, &section.password]))
            .chain(self.speech.iter().map(|section| &section.api_key))
            .chain(self.webhooks.iter().flat_map(|webhook| &webhook.secrets))
            .chain(self.assistant.iter().map(|section| &section.api_key))
            .chain([&self.voice.api_key])
    }

    /// Masks hailer's own secrets and anything else that looks like one.
    pub fn mask(&self, text: &str) -> String {
        let own = self.secrets().map(Secret::expose).filter(|secret| secret.len() >= 8 && text.contains(secret));
        text::mask(&own.fold(text.to_owned(), |text, secret| text.replace(secret, "•••")))
    }
}
