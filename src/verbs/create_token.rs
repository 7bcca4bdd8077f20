use super::verb::{Access, Caller, Verb};
use crate::{
    bridge::Bridge,
    model::{TokenScope, text},
    second_factor,
    store::{Token, TokenKind},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Make an API token.
#[derive(Serialize, Deserialize)]
pub struct CreateToken {
    pub name: String,
    /// From the authenticator app, once codes are on.
    #[serde(default)]
    pub code: Option<String>,
    #[serde(default)]
    pub scope: TokenScope,
}

impl Verb for CreateToken {
    type Output = NewToken;
    const NAME: &'static str = "create_token";
    const ACCESS: Access = Access::Terminal;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        const WHO: &str = "terminal";
        if let Some(code) = &self.code {
            second_factor::check(bridge, code)?;
            bridge.work(|work| second_factor::note_given(work, WHO))?;
        }
        let hint = |why| anyhow::anyhow!("{why} `hailer tokens create --code CODE`");
        bridge.look(|work| second_factor::require(work, WHO)).map_err(hint)?;
        let (about, token) =
            bridge.store.write(|db| db.issue_token(TokenKind::Api, &text::one_line(&self.name, 60), self.scope))?;
        Ok(NewToken { about, token })
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct NewToken {
    #[serde(flatten)]
    pub about: Token,
    /// Only its hash is kept.
    pub token: String,
}
