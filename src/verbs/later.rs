use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, replies},
    config::say,
    model::{Schedule, now},
    schedule,
    schedule::ScheduleView,
};
use anyhow::{Result, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::Duration;

/// Send one prompt after a while.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Later {
    pub session: String,
    pub after: Duration,
    pub text: String,
    /// Drop it if the session has had another turn by then.
    #[serde(default)]
    pub unless_active: bool,
}

impl Verb for Later {
    type Output = ScheduleView;
    const NAME: &'static str = "later";
    const SCOPE: TokenScope = TokenScope::Steer;
    const NEEDS: HubMay = HubMay::Answer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        bridge.work(|work| {
            let (session, message) = (work.session_called(&self.session)?, caller.says(self.text));
            let next = chrono::TimeDelta::from_std(self.after).ok().and_then(|after| now().checked_add_signed(after));
            ensure!(next.is_some() && !message.is_empty(), say!(work.config, "usage_later"));
            ensure!(session.is_live() || session.task, say!(work.config, "reply_ended", name = session.name));
            ensure!(replies::can_reply(&session), say!(work.config, "reply_no_terminal", name = session.name));
            let unless_active_since = self.unless_active.then_some(session.since);
            schedule::add(
                work,
                Schedule { session: Some(session.id), message, next, unless_active_since, ..Schedule::default() },
            )
        })
    }
}
