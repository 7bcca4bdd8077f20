use super::{
    request::in_full,
    verb::{About, Caller, HubMay, TokenScope, Verb},
};
use crate::{
    bridge::{Bridge, Work, views::RequestView},
    model::Machine,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The open requests, oldest first.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Pending;

impl Verb for Pending {
    type Output = Vec<RequestView>;
    const NAME: &'static str = "pending";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Fleet
    }

    fn merge(_: &Work, parts: Vec<Self::Output>, _: &[Machine]) -> Result<Self::Output> {
        let mut all: Self::Output = parts.into_iter().flatten().collect();
        all.sort_by_key(|request| request.opened_at);
        Ok(all)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.look(|work| work.db.open_requests()?.iter().map(|request| in_full(work, request)).collect())
    }
}
