use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, Work, replies, sessions, views::ReplyView},
    model::{Manner, ReplyState},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{sync::Arc, time::Duration};

/// Reply to a session. It answers once there is something true to say: delivered, queued, or why not.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Send {
    pub session: String,
    pub text: String,
    #[serde(default)]
    pub manner: Manner,
}

impl Verb for Send {
    type Output = ReplyView;
    const NAME: &'static str = "send";
    const SCOPE: TokenScope = TokenScope::Steer;
    const NEEDS: HubMay = HubMay::Answer;

    /// An agent's own command can change its mode, or its permissions.
    fn scope(&self) -> TokenScope {
        if self.manner == Manner::Command { TokenScope::Full } else { Self::SCOPE }
    }

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        sessions::reap(bridge)?;
        let (session, message) = (bridge.session(&self.session)?, caller.says(self.text));
        let reply = bridge.work(|work| replies::send_as(work, &session, message, self.manner))?;
        let has_news = replies::reply_when(bridge, &reply.id, |reply| {
            reply.state != ReplyState::Sending && !reply.note.is_empty()
        });
        let newest = tokio::time::timeout(NEWS_WITHIN, has_news).await.unwrap_or(Ok(None))?;
        Ok(ReplyView::from(&newest.unwrap_or(reply)))
    }
}

const NEWS_WITHIN: Duration = Duration::from_secs(25);

impl Send {
    /// The first step alone, for a chat: there it must be one transaction with taking the message out of the inbox, and
    /// the news comes as a receipt.
    pub fn pass(&self, work: &Work, caller: &Caller) -> Result<()> {
        replies::pass(work, &work.session_called(&self.session)?, caller.says(self.text.clone()), self.manner)
    }
}
