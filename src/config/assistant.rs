//! The section for the optional assistant.

use super::{HttpUrl, Secret, Span, problem::Problem};
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Assistant {
    pub url: HttpUrl,
    pub model: String,
    pub embedding_model: Option<String>,
    pub api_key: Secret,
    api_key_file: Option<PathBuf>,
    api_key_env: Option<String>,
    pub timeout: Span,
}

impl Default for Assistant {
    fn default() -> Self {
        Self {
            url: HttpUrl::known("http://127.0.0.1:11434/v1"),
            model: String::new(),
            embedding_model: None,
            api_key: Secret::default(),
            api_key_file: None,
            api_key_env: None,
            timeout: Span::secs(30),
        }
    }
}

impl Assistant {
    pub(super) fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        // Ollama's address is usually given without it.
        if self.url.0.path() == "/" {
            self.url.0.set_path("/v1");
        }
        self.api_key.resolve("api_key", &self.api_key_file, &self.api_key_env, base)?;
        Problem::unless(self.timeout.if_set().is_some(), "timeout", "must be more than zero")?;
        Problem::unless(
            !self.model.trim().is_empty(),
            "model",
            "is missing: name one that the server has (`ollama list`)",
        )
    }
}
