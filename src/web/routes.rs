//! The API's routes as data. The router and the OpenAPI document are both made from this table.

use super::api::{Field, Input, Kind::*, Route};
use crate::{
    bridge::Start,
    ipc::calls::Call,
    model::{Decision, event_pattern},
};
use anyhow::{Result, anyhow, bail};

pub const EVENT_FILTERS: &[Field] = &[
    Field("after", Number, "Start after the event with this id."),
    Field("type", Text, "Types or patterns such as request.*, joined by commas."),
    Field("session", Text, "A session's id or name."),
    LIMIT,
];
const LIMIT: Field = Field("limit", Number, "100 unless given; at most 1000.");

const PROJECT: Field = Field("project!", Text, "A folder under launch.folders, by name or path.");
const WORKTREE: Field = Field("worktree", Flag, "Work in a fresh git worktree.");

fn start(input: &Input) -> Result<Start> {
    Ok(Start { project: input.text("project"), agent: input.choice("agent")?, worktree: input.flag("worktree") })
}

pub fn event_types(input: &Input) -> Result<Vec<String>> {
    let patterns = input.optional("type").unwrap_or_default();
    patterns.split_terminator(',').map(|pattern| event_pattern(pattern).map_err(|why| anyhow!(why))).collect()
}

fn decision(input: &Input) -> Result<Decision> {
    Ok(match input.text("decision").as_str() {
        "allow" => Decision::Allow,
        "accept_edits" => Decision::AcceptEdits,
        "deny" => Decision::Deny { reason: input.optional("reason"), stop: input.flag("stop") },
        "answer" => Decision::Answers(input.texts("answers")),
        _ => bail!("decision must be allow, deny, answer or accept_edits"),
    })
}

/// Method and path, what it does, its fields, the schema of its answer, and the call that it makes.
#[rustfmt::skip]
pub const ROUTES: &[Route] = &[
    Route("GET /status", "The service's state, with each channel and webhook", &[], "Status",
        |_| Ok(Call::Status)),
    Route("POST /notices", "Send a notice to the chat channels", &[Field("text!", Text, "")], "Object",
        |input| Ok(Call::Notify { text: input.text("text") })),
    Route("GET /waiting", "What waits for the owner, most urgent first", &[], "[Waiting]",
        |_| Ok(Call::Waiting)),

    Route("GET /sessions", "The sessions", &[Field("all", Flag, "Include those that have ended.")], "[Session]",
        |input| Ok(Call::Sessions { all: input.flag("all") })),
    Route("GET /sessions/{session}", "One session, by id or name", &[], "Session",
        |input| Ok(Call::Session { session: input.session() })),
    Route("GET /sessions/{session}/history", "The recent conversation, oldest first", &[], "[Entry]",
        |input| Ok(Call::History { session: input.session() })),
    Route("GET /sessions/{session}/screen", "Its tmux pane now", &[], "Screen",
        |input| Ok(Call::Screen { session: input.session() })),
    Route("POST /sessions/{session}/replies", "Reply; answers once it is delivered, queued or failed",
        &[Field("text!", Text, ""), Field("manner", Text, "now (the default), after_turn, or command (a slash command).")], "Reply",
        |input| Ok(Call::Send { session: input.session(), text: input.text("text"), manner: input.choice("manner")?.unwrap_or_default() })),
    Route("POST /sessions/{session}/keys", "Press a key; 409 if the screen is no longer the one with that digest",
        &[Field("key!", Text, "esc, up, down, left, right, enter or shift-tab."), Field("digest!", Text, "")], "Screen",
        |input| Ok(Call::Key { session: input.session(), key: input.text("key"), digest: input.text("digest") })),
    Route("POST /sessions/{session}/stop", "Interrupt its turn", &[], "Note",
        |input| Ok(Call::Stop { session: input.session() })),
    Route("PATCH /sessions/{session}", "Rename it", &[Field("name!", Text, "")], "Session",
        |input| Ok(Call::Rename { session: input.session(), name: input.text("name") })),
    Route("GET /sessions/{session}/diff", "Its project's uncommitted changes", &[], "Changes",
        |input| Ok(Call::Diff { session: input.session() })),
    Route("GET /sessions/{session}/file", "A file in its project", &[Field("path!", Text, "")], "File",
        |input| Ok(Call::File { session: input.session(), path: input.text("path") })),
    Route("POST /sessions", "Start an agent in a new tmux window",
        &[PROJECT, Field("prompt", Text, ""), Field("agent", Text, "claude, codex or gemini."), WORKTREE], "Session",
        |input| Ok(Call::New { start: start(input)?, prompt: input.optional("prompt") })),
    Route("POST /sessions/{session}/resume", "Start one that has ended again", &[Field("prompt", Text, "")], "Session",
        |input| Ok(Call::Resume { session: input.session(), prompt: input.optional("prompt") })),
    Route("DELETE /sessions/{session}", "End its agent", &[], "Note",
        |input| Ok(Call::Kill { session: input.session() })),
    Route("GET /replies/{id}", "How a reply stands", &[], "Reply",
        |input| Ok(Call::Reply { id: input.text("id") })),

    Route("POST /tasks", "Run Claude Code in the background", &[PROJECT, Field("prompt!", Text, ""), WORKTREE], "Session",
        |input| Ok(Call::Task { start: start(input)?, prompt: input.text("prompt") })),
    Route("GET /search", "Prompts, answers and requests that hold every word, newest first", &[Field("q!", Text, ""), LIMIT], "[Hit]",
        |input| Ok(Call::Search { text: input.text("q"), limit: input.limit() })),
    Route("GET /usage", "Tokens by day and by session", &[Field("days", Number, "7 unless given.")], "Usage",
        |input| Ok(Call::Usage { days: input.number("days").map_or(7, |days| days.min(3650) as u32) })),
    Route("GET /sessions/{session}/summary", "The assistant's summary", &[], "Summary",
        |input| Ok(Call::Summary { session: input.session() })),
    Route("GET /sessions/{session}/related", "Sessions about the same thing, best first", &[], "[Fit]",
        |input| Ok(Call::Related { session: input.session() })),
    Route("POST /route", "The sessions that fit a task, best first; none means a new one. Nothing is sent",
        &[Field("task!", Text, "")], "[Fit]",
        |input| Ok(Call::Route { task: input.text("task") })),

    Route("GET /requests", "The open requests, oldest first", &[], "[Request]",
        |_| Ok(Call::Pending)),
    Route("GET /requests/{id}", "One request, open or settled", &[], "Request",
        |input| Ok(Call::Request { id: input.text("id") })),
    Route("POST /requests/{id}/decision", "Answer a request; 409 if another answer came first",
        &[
            Field("decision!", Text, "allow, deny, answer (questions) or accept_edits (a plan)."),
            Field("reason", Text, "With deny: what the agent is told."),
            Field("stop", Flag, "With deny: end the turn as well."),
            Field("answers", Texts, "With answer: one for each question."),
        ], "Note",
        |input| Ok(Call::Decide { id: input.text("id"), decision: decision(input)? })),
    Route("GET /decisions", "The audit trail's newest lines", &[Field("session", Text, ""), LIMIT], "[Decision]",
        |input| Ok(Call::Decisions { session: input.optional("session"), limit: input.limit() })),
    Route("GET /grants", "The remembered answers that hailer holds", &[], "[Object]",
        |_| Ok(Call::Grants)),
    Route("DELETE /grants/{id}", "Revoke one", &[], "Object",
        |input| Ok(Call::Revoke { id: input.text("id") })),

    Route("GET /events", "Events, oldest first; without `after`, the newest", EVENT_FILTERS, "[Event]",
        |input| Ok(Call::Events {
            after: input.number("after"), types: event_types(input)?, session: input.optional("session"), limit: input.limit(),
        })),
    Route("GET /webhooks", "The webhooks and how each is doing", &[], "[Object]",
        |_| Ok(Call::Webhooks)),
    Route("GET /webhooks/deliveries", "The newest deliveries", &[Field("webhook", Text, ""), LIMIT], "[Object]",
        |input| Ok(Call::Deliveries { webhook: input.optional("webhook"), limit: input.limit() })),
    Route("POST /webhooks/retry", "Try again now", &[Field("what", Text, "A delivery's id or a webhook's name.")], "Object",
        |input| Ok(Call::RetryWebhooks { what: input.optional("what") })),
];
