use super::verb::{Caller, TokenScope, Verb};
use crate::{bridge::Bridge, search, search::Hit};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Prompts, answers and requests that hold every word, newest first.
#[derive(Serialize, Deserialize)]
pub struct Search {
    pub text: String,
    pub limit: u32,
}

impl Verb for Search {
    type Output = Vec<Hit>;
    const NAME: &'static str = "search";
    const SCOPE: TokenScope = TokenScope::Read;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        search::search(bridge, &self.text, self.limit).await
    }
}
