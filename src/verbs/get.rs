use super::verb::{About, Caller, TokenScope, Verb};
use crate::{
    bridge::{Bridge, sessions},
    model::base64_bytes,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A file in a session's project, with its secrets masked.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Get {
    pub session: String,
    pub path: String,
}

impl Verb for Get {
    type Output = File;
    const NAME: &'static str = "file";
    const SCOPE: TokenScope = TokenScope::Read;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let bytes = sessions::project_file(bridge, &bridge.session(&self.session)?, &self.path).await?;
        Ok(File { path: self.path, size: bytes.len(), digest: sessions::file_digest(&bytes), bytes })
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct File {
    pub path: String,
    pub size: usize,
    /// What saving an edit takes.
    #[serde(default)]
    pub digest: String,
    #[serde(rename = "base64", with = "base64_bytes")]
    #[schemars(with = "String")]
    pub bytes: Vec<u8>,
}
