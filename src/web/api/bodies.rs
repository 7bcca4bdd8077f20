//! The routes whose fields are not those of their verb.

use crate::{
    bridge::sessions::Start,
    config::Span,
    model::{AgentKind, Choices, Decision, event_pattern, now},
    schedule::when,
    verbs,
};
use anyhow::{Context, Result, anyhow};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
pub struct NewSession {
    /// A folder under launch.folders, by name or path.
    project: String,
    prompt: Option<String>,
    agent: Option<AgentKind>,
    /// Work in a fresh git worktree.
    #[serde(default)]
    worktree: bool,
    #[serde(flatten)]
    choices: Choices,
    /// Needed for a mode that stops the agent from asking.
    #[serde(default)]
    confirmed: bool,
}

impl From<NewSession> for verbs::New {
    fn from(NewSession { project, prompt, agent, worktree, choices, confirmed }: NewSession) -> Self {
        Self { start: Start { project, agent, worktree, choices, confirmed }, prompt }
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct NewTask {
    /// A folder under launch.folders, by name or path.
    project: String,
    prompt: String,
    /// Work in a fresh git worktree.
    #[serde(default)]
    worktree: bool,
    #[serde(flatten)]
    choices: Choices,
    /// Needed for a mode that stops the agent from asking.
    #[serde(default)]
    confirmed: bool,
}

impl From<NewTask> for verbs::Task {
    fn from(NewTask { project, prompt, worktree, choices, confirmed }: NewTask) -> Self {
        Self { start: Start { project, agent: None, worktree, choices, confirmed }, prompt }
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct SearchQuery {
    q: String,
    /// 100 unless given, and at most 1000.
    #[serde(default = "verbs::usual_limit")]
    limit: u32,
}

impl From<SearchQuery> for verbs::Search {
    fn from(SearchQuery { q, limit }: SearchQuery) -> Self {
        Self { text: q, limit }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Word {
    Allow,
    Deny,
    Answer,
    AcceptEdits,
}

#[derive(Deserialize, JsonSchema)]
pub struct Answer {
    id: String,
    /// `answer` is for questions, and `accept_edits` for a plan.
    decision: Word,
    /// With deny: what the agent is told.
    reason: Option<String>,
    /// With deny: end the turn as well.
    #[serde(default)]
    stop: bool,
    /// With answer: one for each question.
    #[serde(default)]
    answers: Vec<String>,
}

impl From<Answer> for verbs::Decide {
    fn from(Answer { id, decision, reason, stop, answers }: Answer) -> Self {
        let decision = match decision {
            Word::Allow => Decision::Allow,
            Word::Deny => Decision::Deny { reason, stop },
            Word::Answer => Decision::Answers(answers),
            Word::AcceptEdits => Decision::AcceptEdits,
        };
        Self { id, decision }
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct EventQuery {
    /// Start after the event with this id.
    pub after: Option<i64>,
    /// Types or patterns such as request.*, joined by commas.
    r#type: Option<String>,
    /// A session's id or name.
    pub session: Option<String>,
    /// In a list, 100 unless given, and at most 1000.
    pub limit: Option<u32>,
}

impl EventQuery {
    pub fn types(&self) -> Result<Vec<String>> {
        let patterns = self.r#type.as_deref().unwrap_or_default().split_terminator(',');
        patterns.map(|pattern| event_pattern(pattern).map_err(|why| anyhow!(why))).collect()
    }
}

impl TryFrom<EventQuery> for verbs::Events {
    type Error = anyhow::Error;

    fn try_from(query: EventQuery) -> Result<Self> {
        let limit = query.limit.unwrap_or_else(verbs::usual_limit);
        Ok(Self { types: query.types()?, after: query.after, session: query.session, limit })
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct Silence {
    /// A length of time such as 2h, or `off`.
    span: String,
}

impl TryFrom<Silence> for verbs::Mute {
    type Error = anyhow::Error;

    fn try_from(Silence { span }: Silence) -> Result<Self> {
        if span == "off" {
            return Ok(Self { span: None });
        }
        Ok(Self { span: Some(Span::parse(&span).context("span must be a length of time such as 2h, or off")?.0) })
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct Delay {
    session: String,
    /// A length of time such as 2h, or a time of day such as 07:00.
    when: String,
    text: String,
}

impl TryFrom<Delay> for verbs::Later {
    type Error = anyhow::Error;

    fn try_from(Delay { session, when, text }: Delay) -> Result<Self> {
        let after = when::alone(&when, now()).context("when must be a time such as 2h or 07:00")?;
        Ok(Self { session, after, text, unless_active: false })
    }
}

// No files: a path would let a token read outside the projects.
#[derive(Deserialize, JsonSchema)]
pub struct Notice {
    text: String,
}

impl From<Notice> for verbs::Notify {
    fn from(Notice { text }: Notice) -> Self {
        Self { text, ..Self::default() }
    }
}
