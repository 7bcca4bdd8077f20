//! A scripted model, so that the real agents run offline. The prompt is the script; its last such line counts:
//!
//! - `TOOL {"name": "Bash", "input": {...}}` calls that tool (a list calls several); Claude's model first says
//!   what is in `"after"`. With `"times"`, the input's `"content"` is repeated that often
//! - `SAY "text"` answers with that text
//! - `HOLD 1` answers once the test calls `release`; with a list of calls for the 1, it then makes those
//! - `FAIL 400` answers with that HTTP status
//! - `LIMIT "text"` has Claude's model fail with that message
//!
//! Anything else, and every tool result, is answered with "heard: …".

mod anthropic;
mod chat;
mod gemini;
mod responses;

use super::{Value, json, lock, serve, wait_for};
use axum::{
    Json, Router,
    extract::State,
    http::{StatusCode, Uri},
    response::{IntoResponse, Response},
};
use std::sync::{Arc, Mutex};

/// One prompt or batch of tool results that reached the model.
#[derive(Clone, Debug, Default)]
pub struct Heard {
    pub prompt: String,
    pub results: String,
    pub images: usize,
    /// The whole conversation, with the agent's own reminders.
    pub context: String,
    /// What was asked for.
    pub model: String,
    pub effort: String,
}

struct Script {
    heard: Mutex<Vec<Heard>>,
    released: tokio::sync::watch::Sender<bool>,
}

pub struct Model {
    pub url: String,
    script: Arc<Script>,
}

enum Move {
    Say(String),
    Call(Vec<Value>),
    Fail(StatusCode, String),
}

impl Model {
    pub fn start() -> Self {
        let script = Arc::new(Script { heard: Mutex::default(), released: tokio::sync::watch::Sender::new(false) });
        Self { url: serve(Router::new().fallback(handle).with_state(script.clone())), script }
    }

    pub fn heard(&self) -> Vec<Heard> {
        lock(&self.script.heard).clone()
    }

    pub fn release(&self) {
        self.script.released.send_replace(true);
    }

    #[track_caller]
    pub fn prompt(&self, part: &str) -> Heard {
        wait_for(&format!("the prompt {part:?}"), || self.heard().into_iter().find(|heard| heard.prompt.contains(part)))
    }

    #[track_caller]
    pub fn result(&self, part: &str) -> String {
        wait_for(&format!("the result {part:?}"), || {
            self.heard().into_iter().find(|heard| heard.results.contains(part))
        })
        .results
    }

    pub fn count(&self, part: &str) -> usize {
        self.heard().iter().filter(|heard| heard.prompt.contains(part)).count()
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.heard()
                .iter()
                .for_each(|heard| eprintln!("--- model: {:.400?} {:.400?}", heard.prompt, heard.results));
        }
    }
}

impl Script {
    async fn play(&self, heard: Heard) -> Move {
        lock(&self.heard).push(heard.clone());
        let order = heard.prompt.lines().rev().find_map(|line| {
            let (verb, argument) = line.trim().split_once(' ')?;
            let value = serde_json::Deserializer::from_str(argument).into_iter::<Value>().next()?.ok()?;
            ["TOOL", "SAY", "HOLD", "FAIL", "LIMIT"].contains(&verb).then_some((verb, value))
        });
        match order {
            Some(("TOOL", Value::Array(calls))) => Move::Call(calls),
            Some(("TOOL", mut call)) => {
                if let Some((times, content)) = call["times"].as_u64().zip(call["input"]["content"].as_str()) {
                    call["input"]["content"] = content.repeat(times as usize).into();
                }
                Move::Call(vec![call])
            }
            Some(("SAY", text)) => Move::Say(text.as_str().unwrap().into()),
            Some(("FAIL", code)) => {
                Move::Fail(StatusCode::from_u16(code.as_u64().unwrap() as u16).unwrap(), "scripted failure".into())
            }
            Some(("LIMIT", text)) => Move::Fail(StatusCode::BAD_REQUEST, text.as_str().unwrap().into()),
            Some((_, after)) => {
                self.released.subscribe().wait_for(|released| *released).await.unwrap();
                after.as_array().cloned().map_or(Move::Say("released".into()), Move::Call)
            }
            None => Move::Say(format!(
                "heard: {:.300}",
                if heard.results.is_empty() { &heard.prompt } else { &heard.results }
            )),
        }
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text_of(content: &Value) -> String {
    let texts = list(content).iter().filter_map(|block| block["text"].as_str());
    let own = texts.filter(|text| !text.trim_start().starts_with("<system-reminder>"));
    content.as_str().map_or_else(|| own.collect::<Vec<_>>().join("\n"), str::to_owned)
}

fn stream(events: Vec<Value>) -> Response {
    let frame = |event: &Value| format!("event: {}\ndata: {event}\n\n", event["type"].as_str().unwrap());
    ([("content-type", "text/event-stream")], events.iter().map(frame).collect::<String>()).into_response()
}

async fn handle(State(script): State<Arc<Script>>, uri: Uri, body: axum::body::Bytes) -> Response {
    let request: Value = serde_json::from_slice(&body).unwrap_or_default();
    match uri.path() {
        "/v1/messages" => anthropic::answer(&script, &request).await,
        "/v1/chat/completions" => chat::answer(&script, &request).await,
        "/v1/responses" => responses::answer(&script, &request).await,
        path if path.starts_with("/v1beta/models/") => gemini::answer(&script, path, &request).await,
        "/v1/messages/count_tokens" => Json(json!({ "input_tokens": 10 })).into_response(),
        _ => StatusCode::NOT_FOUND.into_response(),
    }
}

/// The prompt that has the model call a tool.
pub fn calling(name: &str, input: Value) -> String {
    format!("TOOL {}", json!({ "name": name, "input": input }))
}
