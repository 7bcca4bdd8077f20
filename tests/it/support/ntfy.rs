//! An ntfy double with the real server's edges. Breaking a limit fails the test.

use super::{Fault, Phone, Value, faults::Faults, json, lock, phone::Shown, serve};
use axum::{
    Json, Router,
    body::{Body, Bytes},
    extract::State,
    http::{HeaderMap, Method, StatusCode, Uri},
    response::{IntoResponse, Response},
};
use std::sync::{Arc, Mutex, MutexGuard};
use tokio::sync::watch;

pub const TOKEN: &str = "tk_dummytokenfortests0123456789a";

#[derive(Default)]
pub struct Topics {
    pub shown: Vec<Shown>,
    pub published: Vec<Value>,
    pub files: Vec<Vec<u8>>,
    pub cleared: Vec<String>,
    /// Like 2.13: no sequence ids and no attachments.
    pub is_old: bool,
    pub quota_is_spent: bool,
    /// The `Authorization` header that it takes; None takes any.
    pub login: Option<String>,
    /// As after a cursor that the cache does not hold.
    pub replays_all: bool,
    pub streams: usize,
    cache: Vec<Value>,
    violations: Vec<String>,
}

struct Server {
    topics: Mutex<Topics>,
    faults: Faults,
    /// Counts the times that every stream was cut.
    changed: watch::Sender<u32>,
}

pub struct Ntfy {
    pub url: String,
    server: Arc<Server>,
}

impl Ntfy {
    pub fn start() -> Self {
        let topics = Mutex::new(Topics { login: Some(format!("Bearer {TOKEN}")), ..Topics::default() });
        let server = Arc::new(Server { topics, faults: Faults::default(), changed: watch::Sender::new(0) });
        Self { url: serve(Router::new().fallback(handle).with_state(server.clone())), server }
    }

    pub fn topics(&self) -> MutexGuard<'_, Topics> {
        lock(&self.server.topics)
    }

    pub fn post(&self, topic: &str, text: &str) {
        let line = json!({ "id": format!("{:012x}", fastrand::u64(..1 << 48)), "time": chrono::Utc::now().timestamp(), "event": "message", "topic": topic, "message": text });
        self.topics().cache.push(line);
        self.server.changed.send_modify(|_| {});
    }
}

impl Phone for Ntfy {
    fn config(&self) -> String {
        let topics = "topic = 'prompts'\nreply_topic = 'replies'\ntext_topic = 'text'";
        format!("[ntfy]\nserver = '{}'\n{topics}\ntoken = '{TOKEN}'\npace = '1ms'\n", self.url)
    }

    fn faults(&self) -> &Faults {
        &self.server.faults
    }

    fn shown(&self) -> Vec<Shown> {
        self.topics().shown.clone()
    }

    fn files(&self) -> Vec<Vec<u8>> {
        self.topics().files.clone()
    }

    fn tap(&self, card: &Shown, label: &str) {
        self.post("replies", card.button(label));
    }

    fn intrude(&self, card: &Shown) {
        for forged in ["allow", "yes", &card.button("Allow")[1..], &"0".repeat(26)] {
            self.post("replies", forged);
        }
    }

    fn write(&self, _quoting: Option<&Shown>, text: &str) {
        self.post("text", text);
    }

    fn hang_up(&self) {
        self.server.changed.send_modify(|cuts| *cuts += 1);
    }
}

impl Drop for Ntfy {
    fn drop(&mut self) {
        let topics = self.topics();
        super::phone::close("ntfy", &topics.shown, &topics.violations);
    }
}

fn refusal(code: u32) -> Response {
    let status = StatusCode::from_u16((code / 100) as u16).unwrap();
    (status, [("retry-after", "1")], Json(json!({ "code": code, "http": status.as_u16(), "error": "refused" })))
        .into_response()
}

async fn handle(
    State(server): State<Arc<Server>>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    body: Bytes,
) -> Response {
    let path: Vec<&str> = uri.path().split('/').filter(|part| !part.is_empty()).collect();
    match server.faults.take(if method == Method::GET { "listen" } else { "Send" }) {
        Some(Fault::TooMany) => return refusal(42901),
        Some(fault) => return fault.respond().await,
        None => {}
    }
    let mut topics = lock(&server.topics);
    let stored = Json(json!({ "id": "abcdefghijkl", "event": "message" })).into_response();
    match (method.as_str(), &path[..]) {
        _ if topics
            .login
            .as_ref()
            .is_some_and(|login| headers.get("authorization").is_none_or(|given| given != login)) =>
        {
            refusal(40301)
        }
        ("GET", [_, "auth"]) => Json(json!({ "success": true })).into_response(),
        ("GET", [names, "json"]) => {
            topics.streams += 1;
            let since = uri
                .query()
                .and_then(|query| query.strip_prefix("since=")?.parse().ok())
                .filter(|_| !topics.replays_all);
            stream(server.clone(), names.split(',').map(Into::into).collect(), since.unwrap_or(0))
        }
        _ if topics.quota_is_spent => refusal(42908),
        ("POST", []) => match topics.publish(&body) {
            Ok(()) => stored,
            Err(code) => {
                topics.violations.push(format!("{code}: {}", String::from_utf8_lossy(&body)));
                refusal(code)
            }
        },
        ("PUT", [_]) if topics.is_old => refusal(40014),
        ("PUT", [_]) => {
            topics.files.push(body.into());
            stored
        }
        ("PUT", [_, sequence, "clear"]) if !topics.is_old => {
            topics.cleared.push((*sequence).into());
            topics.shown.iter_mut().filter(|shown| shown.id == *sequence).for_each(|shown| shown.buttons.clear());
            stored
        }
        _ => refusal(40401),
    }
}

fn stream(server: Arc<Server>, names: Vec<String>, since: i64) -> Response {
    let changed = server.changed.subscribe();
    let cuts = *changed.borrow();
    let lines = futures_util::stream::unfold(
        (changed, None),
        move |(mut changed, sent): (watch::Receiver<u32>, Option<usize>)| {
            let (server, names) = (server.clone(), names.clone());
            async move {
                if sent.is_some() && (changed.changed().await.is_err() || *changed.borrow() != cuts) {
                    return None;
                }
                let cache = &lock(&server.topics).cache;
                let is_wanted = |line: &&Value| {
                    line["time"].as_i64() >= Some(since) && names.iter().any(|name| line["topic"] == *name)
                };
                let lines: String =
                    cache[sent.unwrap_or(0)..].iter().filter(is_wanted).map(|line| format!("{line}\n")).collect();
                let head = json!({ "id": "notacursor00", "time": i64::MAX, "event": if sent.is_none() { "open" } else { "keepalive" } });
                Some((Ok::<_, std::io::Error>(format!("{head}\n{lines}")), (changed, Some(cache.len()))))
            }
        },
    );
    Body::from_stream(lines).into_response()
}

impl Topics {
    fn publish(&mut self, body: &[u8]) -> Result<(), u32> {
        let message: Value = serde_json::from_slice(body).map_err(|_| 40024u32)?;
        let text = |key: &str| message[key].as_str().unwrap_or_default();
        let actions = message["actions"].as_array().cloned().unwrap_or_default();
        let is_button = |action: &Value| {
            action["action"] == "http"
                && action["url"].as_str().is_some_and(|url| url.contains("/"))
                && action["label"] != ""
        };
        let faults = [
            (body.len() > 8192, 41303),
            (text("message").len() > 4095, 40014),
            (text("title").len() > 1024, 40057),
            (actions.len() > 3 || !actions.iter().all(is_button), 40018),
            (!text("sequence_id").chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)), 40049),
            // Not the server's rules, but ours.
            (String::from_utf8_lossy(body).contains(TOKEN) || message["markdown"] == true, 40000),
        ];
        if let Some((_, code)) = faults.into_iter().find(|fault| fault.0) {
            return Err(code);
        }
        let shown = Shown {
            id: if self.is_old { self.published.len().to_string() } else { text("sequence_id").into() },
            text: format!("{}\n{}", text("title"), text("message")),
            buttons: actions
                .iter()
                .map(|action| (action["label"].as_str().unwrap().into(), action["body"].as_str().unwrap().into()))
                .collect(),
            silent: message["priority"].as_u64().is_some_and(|priority| priority < 3),
        };
        self.shown.retain(|old| old.id != shown.id);
        self.shown.push(shown);
        self.published.push(message);
        Ok(())
    }
}
