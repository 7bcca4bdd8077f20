use super::{Db, to_json};
use crate::model::{Time, TokenScope, now, random_id, since};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum TokenKind {
    Api,
    Browser,
    /// Exchanged, once, for a browser's cookie.
    Link,
}

impl TokenKind {
    pub fn lifetime(self) -> Option<Duration> {
        match self {
            Self::Api => None,
            Self::Browser => Some(Duration::from_secs(90 * 86400)),
            Self::Link => Some(Duration::from_secs(15 * 60)),
        }
    }
}

/// All that is known of a token, which does not include the token.
#[derive(Clone, Debug, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Token {
    pub id: String,
    pub kind: TokenKind,
    pub name: String,
    pub created_at: Time,
    #[serde(default)]
    pub scope: TokenScope,
}

impl Token {
    pub(super) fn is_valid(&self) -> bool {
        self.kind.lifetime().is_none_or(|lifetime| since(self.created_at) < lifetime)
    }
}

/// The secret has 200 random bits, so a plain hash cannot be searched.
fn hash(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

impl Db<'_> {
    /// Also returns the secret, which can never be had again.
    pub fn issue_token(&self, kind: TokenKind, name: &str, scope: TokenScope) -> Result<(Token, String)> {
        let token = Token { id: random_id(6), kind, name: name.into(), created_at: now(), scope };
        let secret = format!("hlr_{}", random_id(40));
        self.run("INSERT INTO tokens VALUES (?, ?)", [hash(&secret), to_json(&token)?])?;
        Ok((token, secret))
    }

    pub fn token(&self, kind: TokenKind, secret: &str) -> Result<Option<Token>> {
        let token: Option<Token> = self.body("SELECT body FROM tokens WHERE hash = ?", [hash(secret)])?;
        Ok(token.filter(|token| token.kind == kind && token.is_valid()))
    }

    pub fn tokens(&self) -> Result<Vec<Token>> {
        let all: Vec<Token> = self.bodies("SELECT body FROM tokens ORDER BY body ->> 'created_at'", [])?;
        Ok(all.into_iter().filter(Token::is_valid).collect())
    }

    pub fn revoke_all_tokens(&self) -> Result<Vec<Token>> {
        let all = self.tokens()?;
        self.run("DELETE FROM tokens", []).map(|_| all)
    }

    pub fn revoke_token(&self, id: &str) -> Result<bool> {
        Ok(self.run("DELETE FROM tokens WHERE body ->> 'id' = ?", [id])? > 0)
    }
}
