use super::{
    session::SessionDetails,
    verb::{About, Caller, TokenScope, Verb},
};
use crate::{
    bridge::{Bridge, replies, sessions, sessions::Start},
    model::{Message, Session},
};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Start an agent in a new tmux window.
#[derive(Serialize, Deserialize)]
pub struct New {
    pub start: Start,
    pub prompt: Option<String>,
}

impl Verb for New {
    type Output = SessionDetails;
    const NAME: &'static str = "new";
    const SCOPE: TokenScope = TokenScope::Steer;

    fn scope(&self) -> TokenScope {
        if self.start.sets_powers() { TokenScope::Full } else { Self::SCOPE }
    }

    fn about(&mut self) -> About<'_> {
        About::Named(&mut self.start.project)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        prompt_first(
            bridge,
            &sessions::launch(bridge, &self.start).await?,
            caller.says(self.prompt.unwrap_or_default()),
        )
    }
}

/// Puts the first prompt on its way, if there is one.
pub(super) fn prompt_first(bridge: &Bridge, session: &Session, prompt: Message) -> Result<SessionDetails> {
    if !prompt.text.is_empty() || prompt.has_files() {
        bridge.work(|work| replies::send(work, &work.session_called(&session.id)?, prompt))?;
    }
    SessionDetails::of(bridge, &session.id)
}
