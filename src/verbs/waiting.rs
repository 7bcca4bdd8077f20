use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{
        Bridge, Work, alerts,
        views::{RequestView, SessionView},
    },
    model::{CardId, Machine, Time},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// All that waits for the owner, finished turns too, most urgent first.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Waiting;

impl Verb for Waiting {
    type Output = Vec<Wait>;
    const NAME: &'static str = "waiting";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Fleet
    }

    fn merge(_: &Work, parts: Vec<Self::Output>, _: &[Machine]) -> Result<Self::Output> {
        let mut all: Self::Output = parts.into_iter().flatten().collect();
        all.sort_by_key(|one| (std::cmp::Reverse(one.score), one.since));
        Ok(all)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let view = |one: alerts::Waiting| Wait {
            card: one.request.as_ref().map(|request| request.card).or_else(|| one.session.as_ref()?.wait_card),
            session: one.session.as_ref().map(|session| SessionView::new(session, one.request.as_slice())),
            request: one.request.as_ref().map(|request| RequestView::new(request, one.session.as_ref())),
            since: one.since,
            score: one.score,
            reason: one.reason,
        };
        Ok(bridge.look(alerts::waiting)?.into_iter().map(view).collect())
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Waiting")]
pub struct Wait {
    pub session: Option<SessionView>,
    /// Null when the session waits for a prompt.
    pub request: Option<RequestView>,
    pub since: Time,
    pub score: i64,
    pub reason: String,
    #[serde(skip)]
    pub card: Option<CardId>,
}

impl Wait {
    /// What is asked, or else the last line that was said.
    pub fn about(&self) -> &str {
        match (&self.request, &self.session) {
            (Some(request), _) => &request.summary,
            (None, Some(session)) => &session.last_line,
            (None, None) => "",
        }
    }
}
