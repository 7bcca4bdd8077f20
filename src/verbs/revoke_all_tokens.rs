use super::verb::{Access, Caller, Verb};
use crate::{bridge::Bridge, store::Token};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Take back every token and sign-in link, and sign every browser out.
#[derive(Serialize, Deserialize)]
pub struct RevokeAllTokens;

impl Verb for RevokeAllTokens {
    type Output = Vec<Token>;
    const NAME: &'static str = "revoke_all_tokens";
    const ACCESS: Access = Access::Terminal;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.store.write(|db| db.revoke_all_tokens())
    }
}
