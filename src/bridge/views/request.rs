use super::INPUT_LIMIT;
use crate::model::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum RequestState {
    #[default]
    Open,
    Settled,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Request")]
pub struct RequestView {
    pub id: String,
    pub session_id: Option<String>,
    pub session_name: Option<String>,
    pub kind: AskKind,
    pub tool: String,
    pub summary: String,
    /// The tool's arguments, as its agent gave them.
    pub input: Value,
    pub subagent: Option<String>,
    pub opened_at: Time,
    pub state: RequestState,
    pub settlement: Option<SettlementView>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub questions: Option<Vec<Question>>,
    /// What its card shows, uncut and with secrets masked. Only where one request was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<Vec<Part>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "RequestPart")]
pub struct Part {
    pub kind: PartKind,
    pub text: String,
    /// Characters that are lost from its end, because the file that held them is gone.
    pub missing: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum PartKind {
    Text,
    #[default]
    Code,
    Diff,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Settlement")]
pub struct SettlementView {
    pub decision: Outcome,
    pub by: String,
    pub channel: String,
    pub reason: Option<String>,
    pub at: Time,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answers: Option<Vec<String>>,
    /// What was remembered with it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rules: Option<Vec<String>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Decision")]
pub struct AuditLine {
    pub time: Time,
    pub request_id: String,
    pub session: Option<String>,
    pub tool: String,
    pub summary: String,
    pub input: Value,
    pub decision: Outcome,
    pub by: String,
    pub channel: String,
    pub reason: Option<String>,
    pub answers: Option<Vec<String>>,
    pub rules: Option<Vec<String>>,
}

impl RequestView {
    pub fn new(request: &Request, session: Option<&Session>) -> Self {
        let summary = match &request.ask {
            Ask::Permission { .. } => request.call.subject(),
            Ask::Questions(questions) => {
                questions.iter().map(|question| question.text.as_str()).collect::<Vec<_>>().join("\n")
            }
            Ask::Plan(text) | Ask::Confirm(text) => text.clone(),
            Ask::Dialog => request.call.input["text"].as_str().unwrap_or_default().into(),
        };
        Self {
            id: request.id.clone(),
            session_id: request.session.clone(),
            session_name: session.map(|session| session.name.clone()),
            kind: request.ask.kind(),
            tool: request.call.name.clone(),
            summary: text::clip(&summary, INPUT_LIMIT),
            input: request.call.input.clone(),
            subagent: request.subagent.as_ref().map(|subagent| subagent.kind.clone()),
            opened_at: request.opened_at,
            state: if request.settled.is_some() { RequestState::Settled } else { RequestState::Open },
            settlement: request.settled.as_ref().map(SettlementView::from),
            questions: None,
            parts: None,
        }
    }
}

impl From<&Settlement> for SettlementView {
    fn from(Settlement { decision, by, at }: &Settlement) -> Self {
        let mut view = Self {
            decision: decision.outcome(),
            by: by.name.clone(),
            channel: by.channel.clone(),
            at: *at,
            ..Self::default()
        };
        match decision {
            Decision::Deny { reason, .. } => view.reason.clone_from(reason),
            Decision::Answers(answers) => view.answers = Some(answers.clone()),
            Decision::Remember { offer, .. } => view.rules = Some(offer.lines()),
            _ => {}
        }
        view
    }
}

impl AuditLine {
    /// None for a request that is still open.
    pub fn new(time: Time, request: RequestView) -> Option<Self> {
        let SettlementView { decision, by, channel, reason, answers, rules, .. } = request.settlement?;
        let RequestView { id: request_id, session_name, tool, summary, input, .. } = request;
        let session = session_name.map(|name| name_with_machine(&name, &request_id));
        Some(Self { time, request_id, session, tool, summary, input, decision, by, channel, reason, answers, rules })
    }
}
