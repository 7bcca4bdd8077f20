use crate::{model::*, redact};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SessionState {
    Working,
    Waiting,
    NeedsApproval,
    Question,
    Plan,
    Failed,
    /// Its machine does not answer. `since` is when that was last heard.
    Offline,
    #[default]
    Ended,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "SessionInBrief")]
pub struct SessionView {
    pub id: String,
    pub name: String,
    pub agent: AgentKind,
    pub agent_session_id: String,
    pub host: String,
    pub project: String,
    pub transcript_path: Option<PathBuf>,
    pub message_count: Option<u64>,
    pub state: SessionState,
    pub since: Time,
    pub last_line: String,
    /// The first line of the prompt that it works on.
    pub headline: String,
    /// It is a background task.
    pub task: bool,
    pub pid: Option<i32>,
    pub pane: Option<String>,
    /// As the agent last reported it.
    pub model: Option<String>,
    /// The tokens in its context, and how full that is where the agent says how many fit.
    pub context_tokens: Option<u64>,
    pub context_percent: Option<u64>,
    /// The kind of each one that is at work.
    pub subagents: Vec<String>,
    /// It was found running, and none of hailer's hooks has run in it.
    pub lacks_hooks: bool,
}

impl SessionView {
    /// `open` holds the session's open requests; the oldest of them names its state.
    pub fn new(session: &Session, open: &[Request]) -> Self {
        let state = match (open.first().map(|request| &request.ask), session.state) {
            (_, State::Ended) => SessionState::Ended,
            (Some(Ask::Questions(_) | Ask::Dialog), _) => SessionState::Question,
            (Some(Ask::Plan(_)), _) => SessionState::Plan,
            (Some(_), _) => SessionState::NeedsApproval,
            (None, State::Working) => SessionState::Working,
            (None, State::Waiting) => SessionState::Waiting,
            (None, State::Failed) => SessionState::Failed,
        };
        let last_line = session.last_message.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default();
        Self {
            id: session.id.clone(),
            name: session.name.clone(),
            agent: session.agent,
            agent_session_id: session.conversation.clone(),
            host: session.host.clone(),
            project: session.project.to_string_lossy().into(),
            transcript_path: session.transcript_path.clone(),
            message_count: session.message_count,
            state,
            since: open.first().map_or(session.since, |request| request.opened_at),
            last_line: text::one_line(&redact::mask(last_line), 200),
            headline: session.headline.clone(),
            task: session.task,
            model: session.gauges.model.clone(),
            context_tokens: session.gauges.tokens,
            context_percent: session.gauges.percent(),
            subagents: session.subagents.iter().filter(|_| session.is_live()).map(|one| one.kind.clone()).collect(),
            lacks_hooks: session.unhooked,
            pid: session.origin.process.map(|process| process.pid),
            pane: session.origin.pane.as_ref().map(|pane| pane.id.clone()),
        }
    }
}

impl From<&Session> for SessionView {
    fn from(session: &Session) -> Self {
        Self::new(session, &[])
    }
}
