use super::{
    session::SessionDetails,
    verb::{About, Caller, TokenScope, Verb},
};
use crate::{
    bridge::{Bridge, sessions},
    schedule,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Give a session another name.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Rename {
    pub session: String,
    pub name: String,
}

impl Verb for Rename {
    type Output = SessionDetails;
    const NAME: &'static str = "rename";
    const SCOPE: TokenScope = TokenScope::Steer;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let id = bridge.work(|work| {
            let old_name = work.session_called(&self.session)?.name;
            let session = sessions::rename(work, &self.session, &self.name)?;
            schedule::follow_rename(work, &old_name, &session).map(|()| session.id)
        })?;
        SessionDetails::of(bridge, &id)
    }
}
