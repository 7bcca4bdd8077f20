//! The API's routes as data. The router and the OpenAPI document are both made from this table.

use super::{
    bodies::{Answer, Delay, EventQuery, NewSession, NewTask, Notice, SearchQuery, Silence},
    input::{self, Field},
};
use crate::verbs::{self, Call, Verb};
use anyhow::Result;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub const BASE: &str = "/api/v1";

pub const ROUTES: &[Route] = &[
    to::<verbs::Status>("GET /status", "The service's state, with each channel and webhook"),
    to::<verbs::Machines>("GET /machines", "The machines of the fleet, this one first"),
    via::<Notice, verbs::Notify>("POST /notices", "Send a notice to the chat channels"),
    via::<Silence, verbs::Mute>("POST /mute", "Have cards arrive without a sound for a while"),
    to::<verbs::Waiting>("GET /waiting", "What waits for the owner, most urgent first"),
    to::<verbs::Sessions>("GET /sessions", "The sessions"),
    to::<verbs::Session>("GET /sessions/{session}", "One session, by id or name"),
    to::<verbs::History>("GET /sessions/{session}/history", "The recent conversation, oldest first"),
    to::<verbs::Last>("GET /sessions/{session}/last", "Its last message"),
    to::<verbs::Screen>("GET /sessions/{session}/screen", "Its tmux pane now"),
    to::<verbs::Terminal>("GET /sessions/{session}/terminal", "The same in colour, with long rules and gaps shortened"),
    to::<verbs::Key>("POST /sessions/{session}/keys", "Press a key; 409 if the screen has changed"),
    to::<verbs::Stop>("POST /sessions/{session}/stop", "Interrupt its turn"),
    to::<verbs::Rename>("PATCH /sessions/{session}", "Rename it"),
    to::<verbs::Diff>("GET /sessions/{session}/diff", "Its project's uncommitted changes"),
    to::<verbs::Get>("GET /sessions/{session}/file", "A file in its project"),
    to::<verbs::Save>("PUT /sessions/{session}/file", "Replace a text file in its project; 409 if it has changed"),
    to::<verbs::List>("GET /sessions/{session}/files", "A folder in its project"),
    to::<verbs::Run>("POST /sessions/{session}/run", "Run a shell command in its folder; 428 unless confirmed"),
    to::<verbs::Setting>("GET /sessions/{session}/settings/{setting}", "Its model, effort or mode"),
    to::<verbs::Adjust>("POST /sessions/{session}/settings/{setting}", "Change that; 428 if it must be confirmed"),
    to::<verbs::Btw>("POST /sessions/{session}/btw", "Ask a side question"),
    to::<verbs::Fork>("POST /sessions/{session}/fork", "Start a second session on a copy of its conversation"),
    via::<Delay, verbs::Later>("POST /sessions/{session}/later", "Send it one prompt later"),
    to::<verbs::Schedules>("GET /schedules", "The schedules and delayed prompts, soonest first"),
    to::<verbs::AddSchedule>("POST /schedules", "Prompt a session, or run a task, on a cron line"),
    to::<verbs::ChangeSchedule>("POST /schedules/{id}/{change}", "Pause one, resume it, run it now or remove it"),
    to::<verbs::Conversations>("GET /conversations", "What can be resumed, newest first"),
    to::<verbs::Catchup>("GET /catchup", "What each session has done since its owner last acted on it"),
    to::<verbs::Projects>("GET /projects", "The folders in which an agent may be started"),
    via::<NewSession, verbs::New>("POST /sessions", "Start an agent in a new tmux window"),
    to::<verbs::Resume>("POST /sessions/{session}/resume", "Start one that has ended again"),
    to::<verbs::Kill>("DELETE /sessions/{session}", "End its agent"),
    to::<verbs::Send>("POST /sessions/{session}/replies", "Reply; answers once it is delivered, queued or failed"),
    to::<verbs::Unsent>("GET /sessions/{session}/replies", "The replies on their way, and the last one if it failed"),
    to::<verbs::Queue>("GET /sessions/{session}/queue", "The prompts that wait for its turn to finish"),
    to::<verbs::Unqueue>("DELETE /sessions/{session}/queue", "Drop those prompts"),
    to::<verbs::Reply>("GET /replies/{id}", "How a reply stands"),
    to::<verbs::Withdraw>("DELETE /replies/{id}", "Withdraw a reply that is still queued; 409 once it has gone"),
    to::<verbs::SendNow>("POST /replies/{id}/send", "Have a queued prompt go in without waiting for the turn"),
    via::<NewTask, verbs::Task>("POST /tasks", "Run Claude Code in the background"),
    via::<SearchQuery, verbs::Search>(
        "GET /search",
        "Prompts, answers and requests that hold every word, newest first",
    ),
    to::<verbs::Usage>("GET /usage", "Tokens by day and by session"),
    to::<verbs::Summary>("GET /sessions/{session}/summary", "The assistant's summary"),
    to::<verbs::Related>("GET /sessions/{session}/related", "Sessions about the same thing, best first"),
    to::<verbs::Route>(
        "POST /route",
        "The sessions that fit a task, best first; none means a new one. Nothing is sent",
    ),
    to::<verbs::Pending>("GET /requests", "The open requests, oldest first"),
    to::<verbs::Request>("GET /requests/{id}", "One request, open or settled"),
    via::<Answer, verbs::Decide>("POST /requests/{id}/decision", "Answer a request; 409 if another answer came first"),
    to::<verbs::Audit>("GET /decisions", "The audit trail's newest lines"),
    to::<verbs::Grants>("GET /grants", "The remembered answers that hailer holds"),
    to::<verbs::Revoke>("DELETE /grants/{id}", "Revoke one"),
    via::<EventQuery, verbs::Events>("GET /events", "Events, oldest first; without `after`, the newest"),
    to::<verbs::Webhooks>("GET /webhooks", "The webhooks and how each is doing"),
    to::<verbs::Deliveries>("GET /webhooks/deliveries", "The newest deliveries"),
    to::<verbs::RetryWebhooks>("POST /webhooks/retry", "Try again now"),
];

pub struct Route {
    method_and_path: &'static str,
    pub summary: &'static str,
    fields: fn() -> Vec<Field>,
    pub answer: fn(&mut SchemaGenerator) -> Schema,
    pub call: fn(Map<String, Value>) -> Result<Call>,
}

/// A route whose fields are the verb's own.
const fn to<V: Verb + JsonSchema>(method_and_path: &'static str, summary: &'static str) -> Route {
    via::<V, V>(method_and_path, summary)
}

const fn via<Body, V: Verb>(method_and_path: &'static str, summary: &'static str) -> Route
where
    Body: DeserializeOwned + JsonSchema + TryInto<V, Error: Into<anyhow::Error>>,
{
    Route {
        method_and_path,
        summary,
        fields: input::fields::<Body>,
        answer: SchemaGenerator::subschema_for::<V::Output>,
        call: |given| Call::of(&input::typed::<Body>(given)?.try_into().map_err(Into::into)?),
    }
}

impl Route {
    pub fn method_and_path(&self) -> (&'static str, &'static str) {
        self.method_and_path.split_once(' ').unwrap_or_default()
    }

    /// Those that the path does not give.
    pub fn fields(&self) -> Vec<Field> {
        let mut fields = (self.fields)();
        fields.retain(|field| !self.method_and_path.contains(&format!("{{{}}}", field.name)));
        fields
    }
}
