//! An OpenAI-compatible model that drafts and summarises. All that it is sent is masked, and nothing that it
//! answers is trusted.

pub mod drafts;
pub mod notes;
mod prompts;
pub mod routing;

pub use prompts::Summary;

use crate::{
    config::{self, Config, say},
    net,
};
use anyhow::{Context, Result};
use serde_json::{Value, json};

const ANSWER_BYTES: usize = 1 << 20;

pub struct Assistant<'a> {
    config: &'a Config,
    section: &'a config::Assistant,
}

impl<'a> Assistant<'a> {
    pub fn of(config: &'a Config) -> Result<Self> {
        Ok(Self { config, section: config.assistant.as_ref().with_context(|| say!(config, "no_assistant"))? })
    }

    /// Changes whenever earlier answers should no longer be reused.
    pub fn identity(&self) -> String {
        format!("{} {:?} {:?}", self.section.model, self.section.embedding_model, self.config.language)
    }

    async fn post(&self, path: &str, body: Value) -> Result<Value> {
        let request = net::openai(&self.section.url, path, &self.section.api_key, self.config.proxy.as_ref())?;
        let bytes = net::fetch(request.json(&body), self.section.timeout.0, ANSWER_BYTES).await;
        serde_json::from_slice(&bytes.context("the assistant failed")?).context("the assistant's answer is not JSON")
    }

    /// The JSON object in the model's answer, which small models wrap in fences and thoughts.
    async fn ask(&self, task: &str, text: &str) -> Result<Value> {
        let messages =
            json!([{ "role": "system", "content": task }, { "role": "user", "content": self.config.mask(text) }]);
        let answer =
            self.post("/chat/completions", json!({ "model": self.section.model, "messages": messages })).await?;
        let content = answer["choices"][0]["message"]["content"].as_str().unwrap_or_default();
        let content = content.rsplit("</think>").next().unwrap_or_default();
        let object = content
            .find('{')
            .and_then(|at| serde_json::Deserializer::from_str(&content[at..]).into_iter().next()?.ok());
        object.context("the assistant's answer is not in the form that was asked for")
    }

    /// None without an embedding model.
    pub async fn embed(&self, text: &str) -> Result<Option<Vec<f32>>> {
        let Some(model) = &self.section.embedding_model else { return Ok(None) };
        let answer = self.post("/embeddings", json!({ "model": model, "input": self.config.mask(text) })).await?;
        let vector = serde_json::from_value::<Vec<f32>>(answer["data"][0]["embedding"].clone()).ok();
        let vector = vector.filter(|vector| !vector.is_empty() && vector.iter().all(|number| number.is_finite()));
        vector.map(Some).context("the assistant's answer holds no embedding")
    }

    /// For `doctor`.
    pub async fn check(&self) -> Result<String> {
        let mend = |what: &str| {
            format!("check that {} runs and has the {what}", self.section.url.0.origin().ascii_serialization())
        };
        self.suggest("The tests pass. Shall I commit?").await.with_context(|| mend("model"))?;
        self.embed("hailer").await.with_context(|| mend("embedding model"))?;
        Ok(format!("{} answers", self.section.model))
    }
}
