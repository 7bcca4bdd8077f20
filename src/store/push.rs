use super::{Db, Token, from_json, to_json};
use anyhow::Result;
use serde::{Deserialize, Serialize};

/// As a browser's `PushSubscription` gives it. The keys are in base64url.
#[derive(Clone, Serialize, Deserialize)]
pub struct Subscription {
    pub endpoint: String,
    pub p256dh: String,
    pub auth: String,
}

impl Db<'_> {
    /// A browser has one at most, also when it has signed in anew.
    pub fn subscribe(&self, token: &Token, subscription: &Subscription) -> Result<()> {
        self.drop_subscription(&subscription.endpoint)?;
        let sql = "INSERT OR REPLACE INTO push_subscriptions SELECT hash, ? FROM tokens WHERE body ->> 'id' = ?";
        self.run(sql, [&to_json(subscription)?, &token.id]).map(drop)
    }

    pub fn drop_subscription(&self, endpoint: &str) -> Result<()> {
        self.run("DELETE FROM push_subscriptions WHERE body ->> 'endpoint' = ?", [endpoint]).map(drop)
    }

    /// Those of browsers that are still signed in.
    pub fn subscriptions(&self) -> Result<Vec<(Token, Subscription)>> {
        let sql =
            "SELECT tokens.body, push_subscriptions.body FROM push_subscriptions JOIN tokens ON hash = token_hash";
        let mut all: Vec<(Token, _)> = self.rows(sql, [], |row| Ok((from_json(row, 0)?, from_json(row, 1)?)))?;
        all.retain(|(token, _)| token.is_valid());
        Ok(all)
    }
}
