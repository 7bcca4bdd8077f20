use super::verb::{About, Caller, HubMay, Verb};
use crate::{
    bridge::{Bridge, desk},
    config::say,
    model::Snapshot,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Press a key, if the screen is still the one that was seen. Gives the screen afterwards.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Key {
    pub session: String,
    /// esc, up, down, left, right, enter, space, tab, shift-tab, backspace or clear.
    pub key: String,
    /// Of the screen that was seen. Esc and the arrows also take `any`.
    pub digest: String,
}

impl Key {
    pub const ANY_SCREEN: &str = "any";
    const TRIES: usize = 8;

    /// Whatever the screen has come to show, it approves nothing there and deletes nothing that someone is typing.
    pub fn is_harmless(key: &str) -> bool {
        ["esc", "up", "down", "left", "right"].contains(&key)
    }
}

impl Verb for Key {
    type Output = Snapshot;
    const NAME: &'static str = "key";
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let (session, by) = (bridge.session(&self.session)?, caller.actor());
        if self.digest != Self::ANY_SCREEN || !Self::is_harmless(&self.key) {
            return desk::press_key(bridge, &session, &self.key, &self.digest, by).await;
        }
        let (changed, mut tries) = (say!(bridge.config(), "screen_changed"), 1..Self::TRIES);
        loop {
            let digest = desk::screen(bridge, &session).await?.digest;
            match desk::press_key(bridge, &session, &self.key, &digest, by).await {
                // After any other failure, the key may have been sent.
                Err(error) if error.to_string() == changed && tries.next().is_some() => {}
                outcome => return outcome,
            }
        }
    }
}
