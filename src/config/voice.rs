//! The sections for speech in, speech out, and files.

use super::{HttpUrl, Secret, Span, paths::expand, problem::Problem};
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Voice {
    /// A model file; with `url`, the name of the server's model.
    pub model: Option<PathBuf>,
    pub language: String,
    pub words: Vec<String>,
    pub confirm: bool,
    pub threads: Option<usize>,
    pub max_length: Span,
    pub mirror: HttpUrl,
    pub url: Option<HttpUrl>,
    pub api_key: Secret,
    pub api_key_file: Option<PathBuf>,
    pub api_key_env: Option<String>,
}

impl Default for Voice {
    fn default() -> Self {
        Self {
            model: None,
            language: "auto".into(),
            words: Vec::new(),
            confirm: false,
            threads: None,
            max_length: Span::secs(600),
            mirror: HttpUrl::known("https://huggingface.co/ggerganov/whisper.cpp/resolve/main"),
            url: None,
            api_key: Secret::default(),
            api_key_file: None,
            api_key_env: None,
        }
    }
}

impl Voice {
    pub(super) fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        if self.url.is_none() {
            self.model = self.model.take().map(|model| expand(&model, base));
        }
        self.language = self.language.trim().split(['-', '_']).next().unwrap_or_default().to_lowercase();
        let is_code = (2..=4).contains(&self.language.len()) && self.language.chars().all(|c| c.is_ascii_lowercase());
        Problem::unless(is_code, "language", r#"expected "auto" or a code such as "en" or "zh""#)?;
        Problem::unless(self.threads != Some(0), "threads", "must be 1 or more")?;
        self.api_key.resolve("api_key", &self.api_key_file, &self.api_key_env, base)
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Speech {
    /// Reads text on stdin, and writes audio to stdout.
    pub command: Vec<String>,
    pub url: Option<HttpUrl>,
    pub model: Option<String>,
    pub voice: Option<String>,
    pub api_key: Secret,
    pub api_key_file: Option<PathBuf>,
    pub api_key_env: Option<String>,
}

impl Speech {
    pub(super) fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        Problem::unless(self.command.is_empty() != self.url.is_none(), "command", "give either command or url")?;
        self.api_key.resolve("api_key", &self.api_key_file, &self.api_key_env, base)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Files {
    pub max_megabytes: u16,
    pub keep: Span,
}

impl Default for Files {
    fn default() -> Self {
        Self { max_megabytes: 20, keep: Span::secs(7 * 86400) }
    }
}

impl Files {
    pub fn limit(&self) -> usize {
        usize::from(self.max_megabytes) << 20
    }
}
