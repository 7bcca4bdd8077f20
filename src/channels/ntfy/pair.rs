//! The test card of `hailer setup`, whose button proves the whole way to the phone and back.

use super::{Ntfy, render, respond, unreachable};
use crate::{
    channels::SendError,
    config::{Config, say},
    model::random_id,
    net::Backoff,
};
use reqwest::Method;
use serde_json::json;
use std::time::Duration;

/// The server sends a keepalive every 45 seconds.
const SILENCE: Duration = Duration::from_secs(100);

impl Ntfy {
    /// Returns the token that its button posts. The server keeps the card, so it shows once the app subscribes.
    pub async fn send_test_card(&self, config: &Config) -> Result<String, SendError> {
        let token = random_id(26);
        let button = render::button(&self.section, &say!(config, "button_works"), &token);
        let text = say!(config, "test_card_button");
        self.publish(json!({ "title": "hailer", "message": text, "actions": [button], "sequence_id": token })).await?;
        Ok(token)
    }

    pub async fn await_press(&self, token: &str, on_trouble: impl Fn(&SendError)) {
        let mut backoff = Backoff::default();
        loop {
            match self.hear(token).await {
                Ok(true) => return,
                Ok(false) => {}
                Err(error) => on_trouble(&error),
            }
            tokio::time::sleep(backoff.next_delay()).await;
        }
    }

    /// Replaces the test card.
    pub async fn confirm_pairing(&self, config: &Config, token: &str) -> Result<(), SendError> {
        self.publish(json!({ "message": say!(config, "test_card"), "sequence_id": token })).await
    }

    /// False when the stream ends first. It starts with the cache, so a press between two streams counts too.
    async fn hear(&self, token: &str) -> Result<bool, SendError> {
        let silent = |_| SendError::later("ntfy went silent");
        let request = self.request(Method::GET, &format!("/{}/json?since=all", self.section.reply_topic.expose()));
        let mut response = tokio::time::timeout(SILENCE, respond(request)).await.map_err(silent)??;
        let mut heard = Vec::new();
        while let Some(chunk) =
            tokio::time::timeout(SILENCE, response.chunk()).await.map_err(silent)?.map_err(unreachable)?
        {
            heard.extend_from_slice(&chunk);
            if String::from_utf8_lossy(&heard).contains(token) {
                return Ok(true);
            }
            heard.drain(..heard.len().saturating_sub(token.len()));
        }
        Ok(false)
    }
}
