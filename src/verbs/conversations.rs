use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{Bridge, Work, sessions},
    model::{AgentKind, Machine, Session, Time},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::sync::Arc;

/// What can be resumed, newest first: sessions that have ended, and the agents' own past conversations.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Conversations;

impl Verb for Conversations {
    type Output = Vec<Conversation>;
    const NAME: &'static str = "conversations";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Answer;

    fn merge(_: &Work, parts: Vec<Self::Output>, _: &[Machine]) -> Result<Self::Output> {
        let mut all: Self::Output = parts.into_iter().flatten().collect();
        all.sort_by_key(|one| std::cmp::Reverse(one.at));
        all.truncate(MOST);
        Ok(all)
    }

    fn about(&mut self) -> About<'_> {
        About::Fleet
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        sessions::adopt_running(bridge).await?;
        let past = sessions::past_conversations(bridge).await?;
        bridge.look(|work| {
            let (ended, others): (Vec<_>, Vec<_>) =
                work.db.all_sessions()?.into_iter().partition(|one| !one.is_live() && !one.task);
            let mut seen: HashSet<_> = others.into_iter().map(|one| one.conversation).collect();
            let title = |one: &Session| {
                past.iter().find(|own| own.conversation == one.conversation).unwrap_or(one).headline.clone()
            };
            // An agent writes no transcript before the first prompt, and clears old ones away.
            let is_kept = |one: &Session| one.transcript_path.as_ref().is_none_or(|file| file.is_file());
            let known = ended
                .iter()
                .filter(|one| sessions::can_resume(work, one) && is_kept(one))
                .map(|one| (one.id.clone(), one));
            let all = known.chain(past.iter().map(|one| (one.conversation.clone(), one)));
            let view = |(id, one): (String, &Session)| Conversation {
                id,
                name: one.name.clone(),
                title: title(one),
                agent: one.agent,
                project: one.project.to_string_lossy().into(),
                at: one.seen_at,
            };
            Self::merge(
                work,
                vec![all.filter(|(_, one)| seen.insert(one.conversation.clone())).map(view).collect()],
                &[],
            )
        })
    }
}

const MOST: usize = 100;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Conversation {
    /// What `resume` takes.
    pub id: String,
    pub name: String,
    pub title: String,
    pub agent: AgentKind,
    pub project: String,
    /// When it was last at work.
    pub at: Time,
}
