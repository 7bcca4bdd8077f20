use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, Work, sessions},
    model::Machine,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The folders in which an agent may be started, each machine's most recently changed first.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Projects;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Project {
    pub name: String,
    /// As `new` and `task` take it. A member's ends in `@MACHINE`.
    pub path: String,
}

impl Verb for Projects {
    type Output = Vec<Project>;
    const NAME: &'static str = "projects";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Fleet
    }

    /// In turns, so that a short list still has every machine's newest.
    fn merge(_: &Work, parts: Vec<Self::Output>, _: &[Machine]) -> Result<Self::Output> {
        let mut all: Vec<_> = parts.into_iter().flat_map(|part| part.into_iter().enumerate()).collect();
        all.sort_by_key(|(place, _)| *place);
        Ok(all.into_iter().map(|(_, project)| project).collect())
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let config = bridge.config();
        // A member that lets its hub start nothing has nothing to offer.
        if config.launch.folders.is_empty() || config.member().is_some_and(|own| own.hub_may < HubMay::All) {
            return Ok(Vec::new());
        }
        let project = |path: std::path::PathBuf| Project {
            name: path.file_name().unwrap_or_default().to_string_lossy().into(),
            path: path.to_string_lossy().into(),
        };
        Ok(sessions::projects(bridge)?.into_iter().map(project).collect())
    }
}
