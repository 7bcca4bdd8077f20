//! The config file. Every section is optional.

mod any_case;
mod assistant;
mod channels;
pub mod encoding;
mod fetched;
mod fleet;
pub mod last_rules;
mod launch;
mod outside;
pub mod paths;
mod policy;
mod problem;
mod projects;
pub mod source;
mod steering;
mod values;
mod voice;
mod wording;

pub use assistant::Assistant;
pub use channels::*;
pub use fleet::{BrokerUrl, Fleet, HubMay};
pub use launch::Launch;
pub use outside::*;
pub use paths::Paths;
pub use policy::*;
pub use steering::{Run, ScheduleEntry};
pub use values::*;
pub use voice::*;
pub(crate) use wording::say;

use crate::model::CardKind;
use anyhow::Result;
use problem::Problem;
use projects::Project;
use serde::Deserialize;
use std::path::Path;
use wording::{Language, Wording};

/// To a member of a fleet, its hub is the channel of this name.
pub const HUB_CHANNEL: &str = "fleet";
const CHAT_CHANNELS: [&str; 3] = ["telegram", "feishu", "ntfy"];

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
    #[serde(rename = "schedule")]
    pub schedules: Vec<ScheduleEntry>,
    pub run: Run,
    pub desktop: Option<Desktop>,
    pub fleet: Option<Fleet>,
    /// Points in the ranking of what waits, by a project's folder name or path.
    pub priority: std::collections::BTreeMap<String, i16>,
    /// Prompts that a finished turn's card offers as buttons.
    pub quick_replies: Vec<String>,
    /// By a project's folder name or path.
    pub projects: std::collections::BTreeMap<String, Project>,
    #[serde(skip)]
    pub wording: Wording,
    #[serde(skip)]
    pub source: source::Source,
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
            schedules: Vec::new(),
            run: Run::default(),
            desktop: None,
            fleet: None,
            priority: Default::default(),
            quick_replies: Vec::new(),
            projects: Default::default(),
            wording: Wording::default(),
            source: Default::default(),
        }
    }
}

impl Config {
    pub fn load(paths: &Paths) -> Result<Self> {
        Self::parse(&encoding::read_text(&paths.config())?.unwrap_or_default(), paths)
    }

    pub fn parse(source: &str, paths: &Paths) -> Result<Self> {
        let file = paths.config();
        let filled = fetched::fill_in(source, &paths.config_dir).map_err(|problem| problem.explain(&file, source))?;
        let mut config: Self =
            any_case::parse(&filled).map_err(|error| problem::explain_syntax(&error, &file, &filled))?;
        config.finish(&paths.config_dir).map_err(|problem| problem.explain(&file, &filled))?;
        config.wording = Wording::load(config.language, &paths.config_dir)?;
        config.source = source::Source::of(source, &paths.config_dir);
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
        for (index, entry) in self.schedules.iter().enumerate() {
            entry
                .check(&self.schedules[..index], &self.launch)
                .map_err(|problem| problem.within(index).within("schedule"))?;
        }
        self.run.check().map_err(|problem| problem.within("run"))?;
        if let Some(assistant) = &mut self.assistant {
            assistant.finish(base).map_err(|problem| problem.within("assistant"))?;
        }
        projects::check_quick_replies(&self.quick_replies)?;
        for (name, project) in &self.projects {
            let replies = project.quick_replies.as_deref().unwrap_or_default();
            projects::check_quick_replies(replies).map_err(|problem| problem.within(name).within("projects"))?;
        }
        self.web.check().map_err(|problem| problem.within("web"))?;
        if let Some(fleet) = &mut self.fleet {
            fleet.finish(base).map_err(|problem| problem.within("fleet"))?;
        }
        if let Some(own) = self.channel_names().find(|name| self.member().is_some() && *name != HUB_CHANNEL) {
            return Err(Problem::new(own, "a member of a fleet uses its hub's chats: take this section out"));
        }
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
            .chain(self.member().map(|_| (HUB_CHANNEL, &None)))
    }

    /// The section, if this machine is a fleet's member.
    pub fn member(&self) -> Option<&Fleet> {
        self.fleet.as_ref().filter(|fleet| fleet.is_member())
    }

    pub fn is_hub(&self) -> bool {
        self.fleet.as_ref().is_some_and(|fleet| !fleet.is_member())
    }

    /// The channel that reaches someone who wrote on that one. None for the page and the command line.
    pub fn channel_to(&self, theirs: &str) -> Option<&'static str> {
        let name = if self.member().is_some() && CHAT_CHANNELS.contains(&theirs) { HUB_CHANNEL } else { theirs };
        self.channel_names().find(|own| *own == name)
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
        projects::fitting(&self.priority, project).map_or(0, |points| (*points).into())
    }

    pub fn quick_replies_of(&self, project: &Path) -> &[String] {
        let own = projects::fitting(&self.projects, project).and_then(|own| own.quick_replies.as_ref());
        own.unwrap_or(&self.quick_replies)
    }

    /// All that is masked wherever it shows.
    pub fn secrets(&self) -> impl Iterator<Item = &Secret> {
        self.own_secrets().chain(self.launch.secrets())
    }

    /// Those that no agent may have.
    pub fn own_secrets(&self) -> impl Iterator<Item = &Secret> {
        (self.telegram.iter().map(|section| &section.token))
            .chain(self.feishu.iter().map(|section| &section.app_secret))
            .chain(self.ntfy.iter().flat_map(|section| [&section.token, &section.password]))
            .chain(self.speech.iter().map(|section| &section.api_key))
            .chain(self.webhooks.iter().flat_map(|webhook| &webhook.secrets))
            .chain(self.assistant.iter().map(|section| &section.api_key))
            .chain(self.fleet.iter().flat_map(Fleet::secrets))
            .chain([&self.voice.api_key])
    }

    /// Masks hailer's own secrets and anything else that looks like one.
    pub fn mask(&self, text: &str) -> String {
        self.masked(text).into_owned()
    }

    /// The same, without a copy of text that holds none.
    pub fn masked<'a>(&self, text: &'a str) -> std::borrow::Cow<'a, str> {
        crate::redact::masked(text, &self.secrets().map(Secret::expose).collect::<Vec<_>>())
    }
}
