use super::{
    session::SessionDetails,
    verb::{About, Access, Caller, HubMay, TokenScope, Verb},
};
use crate::{
    bridge::{Bridge, Work, alerts, sessions, views::SessionState},
    model::Machine,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The sessions.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Sessions {
    /// Include those that have ended.
    #[serde(default)]
    pub all: bool,
}

impl Verb for Sessions {
    type Output = Vec<SessionDetails>;
    const NAME: &'static str = "sessions";
    const SCOPE: TokenScope = TokenScope::Read;
    const ACCESS: Access = Access::Anyone;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Fleet
    }

    fn merge(work: &Work, parts: Vec<Self::Output>, silent: &[Machine]) -> Result<Self::Output> {
        let mut all: Self::Output = parts.into_iter().flatten().collect();
        for machine in silent {
            for session in work.db.live_remote_sessions(Some(&machine.id))? {
                all.push(SessionDetails::offline(work, machine, &session)?);
            }
        }
        all.sort_by_key(|one| one.session.state == SessionState::Ended);
        Ok(all)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        sessions::reap(bridge)?;
        sessions::adopt_running(bridge).await?;
        bridge.look(|work| {
            let sessions = if self.all { work.db.all_sessions()? } else { work.db.live_sessions()? };
            let held = alerts::held(work)?;
            sessions.iter().map(|session| SessionDetails::new(work, session, &held)).collect()
        })
    }
}
