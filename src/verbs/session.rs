use super::{
    reach,
    verb::{About, Caller, HubMay, TokenScope, Verb},
};
use crate::{
    assistant::notes,
    bridge::{
        Bridge, Work, alerts,
        alerts::Held,
        machines, replies,
        views::{SessionState, SessionView},
    },
    model,
    model::Effect,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// One session, by its id or name.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Session {
    pub session: String,
}

impl Verb for Session {
    type Output = SessionDetails;
    const NAME: &'static str = "session";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Session(&mut self.session)
    }

    /// A member that is offline has its session shown as in the list, from where it can be made the default or no longer.
    async fn run(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let name = self.session.clone();
        reach::run(self, bridge, caller).await.or_else(|error| {
            bridge.look(|work| {
                let found = machines::find(work, &name).ok().flatten();
                let listed = found.map_or(Ok(None), |found| work.db.remote_session(&found.id))?;
                let Some(session) = listed.filter(model::Session::is_live) else { return Err(error) };
                let machine = work.db.machine_called(&session.host)?.filter(|one| work.links.is_offline(&one.id));
                SessionDetails::offline(work, &machine.ok_or(error)?, &session)
            })
        })
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        SessionDetails::of(bridge, &self.session)
    }
}

#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Session")]
pub struct SessionDetails {
    #[serde(flatten)]
    pub session: SessionView,
    /// Replies that the assistant has drafted.
    pub suggestions: Vec<String>,
    /// Why its alert has not gone out.
    pub held: Option<String>,
    pub summary: Option<String>,
    pub topics: Vec<String>,
    pub powers: Powers,
    /// The tmux pane that shows it, on its own machine.
    pub tmux: Option<model::Pane>,
    /// Those at work, and those that have finished since its last prompt.
    pub subagent_states: Vec<SubagentState>,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct SubagentState {
    pub kind: String,
    /// working, needs_approval or ended.
    pub state: SessionState,
}

/// For a front end that offers only what will work.
#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Powers {
    pub is_default: bool,
    pub takes_replies: bool,
    pub has_screen: bool,
    pub can_be_stopped: bool,
    pub can_be_killed: bool,
    /// Its machine lets commands be run, and files edited.
    pub can_run: bool,
}

impl SessionDetails {
    pub(super) fn of(bridge: &Bridge, name: &str) -> Result<Self> {
        bridge.look(|work| Self::new(work, &work.session_called(name)?, &alerts::held(work)?))
    }

    /// A member's session as it was last heard of.
    pub fn offline(work: &Work, machine: &model::Machine, session: &model::Session) -> Result<Self> {
        let (name, since) = (machines::name_in_fleet(work, session)?, machines::last_heard(work, machine));
        let view = SessionView {
            name,
            state: SessionState::Offline,
            since: since.unwrap_or(session.seen_at),
            ..session.into()
        };
        let is_default = replies::default_session(work)?.is_some_and(|default| default.id == session.id);
        Ok(Self { session: view, powers: Powers { is_default, ..Powers::default() }, ..Self::default() })
    }

    pub(super) fn new(work: &Work, session: &model::Session, held: &[Held]) -> Result<Self> {
        let card = session.wait_card.map_or(Ok(None), |card| work.db.card(card))?.unwrap_or_default();
        // A quick reply is labelled with its own text, and a suggestion with its number too.
        let suggestions = card.actions.into_iter().flatten().filter_map(|action| match action.verb {
            Effect::Say(text) if text != action.label => Some(text),
            _ => None,
        });
        let summary = notes::still_true(work.db, session)?;
        let has_screen = session.is_live() && session.terminal().is_some();
        let open = work.db.open_requests_of(&session.id)?;
        let at_work = session.subagents.iter().filter(|_| session.is_live()).map(|one| {
            let waits = open.iter().any(|request| request.subagent.as_ref().is_some_and(|own| own.id == one.id));
            (&one.kind, if waits { SessionState::NeedsApproval } else { SessionState::Working })
        });
        let subagents = at_work.chain(session.finished_subagents.iter().map(|kind| (kind, SessionState::Ended)));
        Ok(Self {
            session: SessionView { name: machines::name_in_fleet(work, session)?, ..SessionView::new(session, &open) },
            subagent_states: subagents.map(|(kind, state)| SubagentState { kind: kind.clone(), state }).collect(),
            suggestions: suggestions.collect(),
            held: held.iter().find(|one| one.session_id == session.id).map(|one| one.why.clone()),
            summary: summary.as_ref().map(|summary| summary.line.clone()),
            topics: summary.map(|summary| summary.topics).unwrap_or_default(),
            tmux: session.desk().cloned(),
            powers: Powers {
                is_default: replies::default_session(work)?.is_some_and(|default| default.id == session.id),
                takes_replies: session.is_live() && replies::can_reply(session),
                has_screen,
                can_be_stopped: session.state == model::State::Working && (has_screen || session.task),
                can_be_killed: session.is_live() && !session.origin.shared,
                can_run: work.config.run.enabled,
            },
        })
    }
}
