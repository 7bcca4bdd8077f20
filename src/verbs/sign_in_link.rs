use super::verb::{Access, Caller, Verb};
use crate::{bridge::Bridge, model::TokenScope, store::TokenKind};
use anyhow::{Result, bail};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A link that signs in to the page, once.
#[derive(Serialize, Deserialize)]
pub struct SignInLink;

impl Verb for SignInLink {
    type Output = Links;
    const NAME: &'static str = "sign_in_link";
    const ACCESS: Access = Access::Terminal;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let Some(local) = bridge.health.web_url() else {
            bail!(bridge.health.all().remove("web").unwrap_or_else(|| "the page is off: set web.enabled = true".into()))
        };
        let (_, secret) = bridge.store.write(|db| db.issue_token(TokenKind::Link, "sign-in link", TokenScope::Full))?;
        let path = format!("/login?token={secret}");
        let local_link = format!("{local}{path}");
        let public = bridge.config().web.public_url.as_ref().map(|url| url.join(&path));
        Ok(Links { link: public.unwrap_or_else(|| local_link.clone()), local_link })
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Links {
    pub link: String,
    pub local_link: String,
}
