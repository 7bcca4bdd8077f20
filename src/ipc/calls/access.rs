//! Handing out and taking back access to the page and the API. The API itself offers none of these.

use crate::{bridge::Bridge, store::TokenKind};
use anyhow::{Result, bail, ensure};
use serde_json::{Value, json};

pub fn sign_in_link(bridge: &Bridge) -> Result<Value> {
    let Some(local) = bridge.health.web_url() else {
        bail!(bridge.health.all().remove("web").unwrap_or_else(|| "the page is off: set web.enabled = true".into()))
    };
    let (_, secret) = bridge.store.write(|db| db.issue_token(TokenKind::Link, "sign-in link"))?;
    let path = format!("/login?token={secret}");
    let local = format!("{local}{path}");
    let public = bridge.config().web.public_url.as_ref().map(|url| url.join(&path));
    Ok(json!({ "link": public.as_ref().unwrap_or(&local), "local_link": local }))
}

pub fn create_token(bridge: &Bridge, name: &str) -> Result<Value> {
    let (token, secret) =
        bridge.store.write(|db| db.issue_token(TokenKind::Api, &crate::model::text::one_line(name, 60)))?;
    let mut view = json!(token);
    view["token"] = secret.into();
    Ok(view)
}

pub fn revoke_token(bridge: &Bridge, id: &str) -> Result<Value> {
    ensure!(bridge.store.write(|db| db.revoke_token(id))?, "no token has that id: see `hailer tokens`");
    Ok(json!({ "id": id }))
}
