use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, Work},
    model::Machine,
    schedule::ScheduleView,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The schedules and delayed prompts, soonest first.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Schedules;

impl Verb for Schedules {
    type Output = Vec<ScheduleView>;
    const NAME: &'static str = "schedules";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Answer;

    fn merge(_: &Work, parts: Vec<Self::Output>, _: &[Machine]) -> Result<Self::Output> {
        let mut all: Self::Output = parts.into_iter().flatten().collect();
        all.sort_by_key(|one| (one.next.is_none(), one.next));
        Ok(all)
    }

    fn about(&mut self) -> About<'_> {
        About::Fleet
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.look(|work| {
            let own = work.db.schedules()?.into_iter().map(|one| ScheduleView::new(work, one)).collect();
            Self::merge(work, vec![own], &[])
        })
    }
}
