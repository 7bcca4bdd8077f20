use super::{
    reach,
    verb::{About, Caller, HubMay, Note, Verb},
};
use crate::{
    bridge::{Bridge, machines, presses, requests},
    config::say,
    model::{Decision, Refusal},
};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::{sync::Arc, time::Duration};

/// Answer a request.
#[derive(Serialize, Deserialize)]
pub struct Decide {
    pub id: String,
    pub decision: Decision,
}

impl Verb for Decide {
    type Output = Note;
    const NAME: &'static str = "decide";
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Request(&mut self.id)
    }

    /// A no that cannot reach its member must at least stop a yes that is kept for it.
    async fn run(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let is_taken_back = bridge.config().is_hub()
            && matches!(self.decision, Decision::Deny { .. })
            && bridge.work(|work| machines::take_back(work, &machines::request_called(work, &self.id)?))?;
        reach::run(self, bridge, caller).await.map_err(|error| match is_taken_back {
            true => Refusal::Unavailable(say!(bridge.config(), "kept_taken_back", why = error.to_string())).into(),
            false => error,
        })
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let request = bridge.look(|work| requests::called(work, &self.id))?;
        if !self.decision.allows() {
            presses::before_denying(bridge, request.card).await?;
        }
        let note = bridge
            .work(|work| requests::decide(work, requests::called(work, &request.id)?, self.decision, caller.actor()))?;
        let note =
            tokio::time::timeout(PRESS_WITHIN, requests::key_outcome(bridge, &request.id)).await.unwrap_or(Ok(note))?;
        Ok(Note { id: Some(request.id), note })
    }
}

/// For an answer that is pressed as a key.
const PRESS_WITHIN: Duration = Duration::from_secs(20);
