//! The forms that call one verb each.

use super::visit::Visit;
use crate::{
    bridge::sessions::Start,
    config::{Span, say},
    model::{AgentKind, Choices, Manner, Refusal, ReplyState, now, text},
    schedule::{ScheduleView, when},
    verbs,
    verbs::{Change, SessionDetails},
    web::error::Result,
};
use anyhow::{Context, anyhow};
use axum::{Form, response::Response};
use serde::Deserialize;
use serde_json::{Map, Value};

#[derive(Deserialize)]
#[serde(tag = "act", rename_all = "snake_case")]
enum Act {
    New(Launch),
    Task(Launch),
    Resume { session: String, prompt: Option<String> },
    Fork { session: String, prompt: Option<String> },
    Stop { session: String },
    Kill { session: String },
    Rename { session: String, name: String },
    Key { session: String, key: String, digest: String },
    Queue { session: String, prompt: String },
    Unqueue { session: String },
    Withdraw { id: String },
    SendNow { id: String },
    Later { session: String, when: String, prompt: String },
    Schedule { cron: String, target: String, prompt: String },
    ChangeSchedule { id: String, change: Change },
    Revoke { id: String },
    Mute { span: Option<String> },
}

#[derive(Deserialize)]
struct Launch {
    project: String,
    agent: Option<AgentKind>,
    worktree: Option<String>,
    prompt: Option<String>,
    #[serde(flatten)]
    choices: Choices,
}

impl Launch {
    fn start(self, confirmed: bool) -> (Start, Option<String>) {
        let Self { project, agent, worktree, prompt, choices } = self;
        (Start { project, agent, worktree: worktree.is_some(), choices, confirmed }, prompt)
    }
}

pub async fn act(visit: Visit, Form(fields): Form<Vec<(String, String)>>) -> Result<Response> {
    // A box that was left empty was not given.
    let given = fields.into_iter().filter(|(_, value)| !value.trim().is_empty());
    let given: Map<String, Value> = given.map(|(name, value)| (name, value.replace("\r\n", "\n").into())).collect();
    let (config, confirmed) = (visit.bridge.config(), given.contains_key("confirmed"));
    let act = Act::deserialize(Value::Object(given)).with_context(|| say!(config, "web_incomplete"))?;
    let open = |details: SessionDetails| visit.done("", Some(format!("/sessions/{}", details.session.id)));
    let scheduled = |one: ScheduleView| say!(config, "web_scheduled", at = one.next.map(text::clock));
    let note = match act {
        Act::New(launch) => {
            let (start, prompt) = launch.start(confirmed);
            return open(visit.run(verbs::New { start, prompt }).await?);
        }
        Act::Task(launch) => {
            let (start, prompt) = launch.start(confirmed);
            return open(visit.run(verbs::Task { start, prompt: prompt.unwrap_or_default() }).await?);
        }
        Act::Resume { session, prompt } => return open(visit.run(verbs::Resume { session, prompt }).await?),
        Act::Fork { session, prompt } => return open(visit.run(verbs::Fork { session, prompt }).await?),
        Act::Rename { session, name } => return open(visit.run(verbs::Rename { session, name }).await?),
        Act::Stop { session } => visit.run(verbs::Stop { session }).await?.note,
        Act::Kill { session } if confirmed => visit.run(verbs::Kill { session }).await?.note,
        Act::Kill { session } => {
            let session = visit.run(verbs::Session { session }).await?.session;
            let question = say!(config, "confirm_kill", name = session.name, folder = session.project);
            return Err(Refusal::Unconfirmed(question).into());
        }
        Act::Key { session, key, digest } => {
            // The screen of an agent at work changes all the time.
            let digest = if verbs::Key::is_harmless(&key) { verbs::Key::ANY_SCREEN.into() } else { digest };
            visit.run(verbs::Key { session, key, digest }).await.map(|_| String::new())?
        }
        Act::Queue { session, prompt } => {
            let reply = visit.run(verbs::Send { session, text: prompt, manner: Manner::AfterTurn }).await?;
            if reply.state == ReplyState::Failed {
                return Err(anyhow!(reply.note).into());
            }
            reply.note
        }
        Act::Unqueue { session } => visit.run(verbs::Unqueue { session }).await.map(|_| String::new())?,
        Act::Withdraw { id } => visit.run(verbs::Withdraw { id }).await?.note,
        Act::SendNow { id } => visit.run(verbs::SendNow { id }).await?.note,
        Act::Later { session, when, prompt } => {
            let after = when::alone(&when, now()).with_context(|| say!(config, "web_bad_time"))?;
            scheduled(visit.run(verbs::Later { session, after, text: prompt, unless_active: false }).await?)
        }
        Act::Schedule { cron, target, prompt } => {
            let [session, project] = ["session:", "task:"].map(|kind| target.strip_prefix(kind).map(Into::into));
            let choices = Choices::default();
            scheduled(visit.run(verbs::AddSchedule { cron, prompt, session, project, choices, confirmed }).await?)
        }
        Act::ChangeSchedule { id, change } => visit.run(verbs::ChangeSchedule { id, change }).await?.note,
        Act::Revoke { id } => visit.run(verbs::Revoke { id }).await.map(|_| String::new())?,
        Act::Mute { span } => {
            let span = span.map(|span| Span::parse(&span).with_context(|| say!(config, "usage_mute"))).transpose()?;
            visit.run(verbs::Mute { span: span.map(|span| span.0) }).await?.note
        }
    };
    visit.done(&note, None)
}
