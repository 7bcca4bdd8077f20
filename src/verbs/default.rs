use super::{
    session::{Session, SessionDetails},
    verb::{Caller, Verb},
};
use crate::bridge::{Bridge, replies};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Have chat messages that name no session go to this one, or no longer.
#[derive(Serialize, Deserialize)]
pub struct SetDefault {
    pub session: String,
    pub on: bool,
}

impl Verb for SetDefault {
    type Output = SessionDetails;
    const NAME: &'static str = "default";

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        bridge.work(|work| {
            let session = work.session_called(&self.session)?;
            replies::set_default_session(work, self.on.then_some(&session))
        })?;
        Session { session: self.session }.run(bridge, caller).await
    }
}
