use super::verb::{Access, Caller, Verb};
use crate::{bridge::Bridge, store::Token};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The API tokens and the signed-in browsers.
#[derive(Serialize, Deserialize)]
pub struct Tokens;

impl Verb for Tokens {
    type Output = Vec<Token>;
    const NAME: &'static str = "tokens";
    const ACCESS: Access = Access::Terminal;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.store.read(|db| db.tokens())
    }
}
