use super::verb::{Access, Caller, Revoked, Verb};
use crate::bridge::Bridge;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Take a token back, or sign a browser out.
#[derive(Serialize, Deserialize)]
pub struct RevokeToken {
    pub id: String,
}

impl Verb for RevokeToken {
    type Output = Revoked;
    const NAME: &'static str = "revoke_token";
    const ACCESS: Access = Access::Terminal;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        ensure!(bridge.store.write(|db| db.revoke_token(&self.id))?, "no token has that id: see `hailer tokens`");
        Ok(Revoked { id: self.id })
    }
}
