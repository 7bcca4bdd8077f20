//! An ntfy double with the real server's edges. Breaking a limit fails the test.

mod firebase;

use super::{Fault, Phone, Value, faults::Faults, json, lock, phone::Shown, serve};
use axum::{
    Json, Router,
    body::{Body, Bytes},
    extract::State,
    http::{HeaderMap, Method, StatusCode, Uri},
    response::{IntoResponse, Response},
};
use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard},
};
use tokio::sync::watch;

pub const TOKEN: &str = "tk_dummytokenfortests0123456789a";

/// As `ntfy access` names them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    ReadWrite,
    ReadOnly,
    WriteOnly,
    Deny,
}

#[derive(Default)]
pub struct Topics {
    pub shown: Vec<Shown>,
    pub published: Vec<Value>,
    pub files: Vec<Vec<u8>>,
    pub cleared: Vec<String>,
    /// Like 2.13: no sequence ids and no attachments.
    pub is_old: bool,
    /// The phone replaces no notification, and shows a clear as a blank row. Otherwise it is an Android.
    pub is_ios: bool,
    pub takes_no_files: bool,
    pub quota_is_spent: bool,
    /// The `Authorization` header that it takes; None is a server that is open to all.
    pub login: Option<String>,
    /// By topic, for those without the login. The default is `Deny`.
    pub everyone: HashMap<&'static str, Access>,
    /// By topic, for the login. The default is `ReadWrite`.
    pub user: HashMap<&'static str, Access>,
    /// As after a cursor that the cache does not hold.
    pub replays_all: bool,
    pub streams: usize,
    pub cache: Vec<Value>,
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
        let everyone = [("replies", Access::WriteOnly)].into();
        let topics = Mutex::new(Topics { login: Some(format!("Bearer {TOKEN}")), everyone, ..Topics::default() });
        let server = Arc::new(Server { topics, faults: Faults::default(), changed: watch::Sender::new(0) });
        Self { url: serve(Router::new().fallback(handle).with_state(server.clone())), server }
    }

    pub fn topics(&self) -> MutexGuard<'_, Topics> {
        lock(&self.server.topics)
    }

    pub fn post(&self, topic: &str, text: &str) {
        self.topics().store(topic, text);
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
        let (token, topics) = (card.button(label), self.topics());
        let holds_it = |message: &&Value| message["actions"].to_string().contains(token);
        let url = topics.published.iter().rfind(holds_it).unwrap()["actions"][0]["url"].as_str().unwrap().to_owned();
        let topic = url.rsplit('/').next().unwrap();
        // A button's request carries no login.
        let is_let_in = topics.allows(None, topic, Access::WriteOnly);
        drop(topics);
        if is_let_in {
            self.post(topic, token);
        }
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
    let call = if method == Method::GET { "listen" } else { "Send" };
    match server.faults.take_for(call, &String::from_utf8_lossy(&body)) {
        Some(Fault::TooMany) => return refusal(42901),
        // As from a proxy whose server is away.
        Some(Fault::Refused) => return (StatusCode::NOT_FOUND, "404 page not found").into_response(),
        Some(fault) => return fault.respond().await,
        None => {}
    }
    let mut topics = lock(&server.topics);
    let stored = Json(json!({ "id": "abcdefghijkl", "event": "message" })).into_response();
    let header = |name: &str| headers.get(name).map(|value| value.to_str().unwrap());
    let (login, in_body) = (header("authorization"), serde_json::from_slice::<Value>(&body).unwrap_or_default());
    let names = path.first().copied().or(in_body["topic"].as_str()).unwrap_or_default();
    let need = if method == Method::GET { Access::ReadOnly } else { Access::WriteOnly };
    match (method.as_str(), &path[..]) {
        _ if login.zip(topics.login.as_deref()).is_some_and(|(given, right)| given != right) => refusal(40101),
        _ if !names.split(',').all(|topic| topics.allows(login, topic, need)) => refusal(40301),
        _ if header("x-priority").is_some_and(|priority| priority.parse::<u8>().is_err()) => refusal(40007),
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
        ("POST", [topic]) => {
            topics.store(topic, &String::from_utf8_lossy(&body));
            server.changed.send_modify(|_| {});
            stored
        }
        ("PUT", [_]) if topics.is_old || topics.takes_no_files => refusal(40014),
        ("PUT", [_]) if body.len() > 2 << 20 => refusal(41301),
        ("PUT", [_]) => {
            topics.files.push(body.into());
            stored
        }
        ("PUT", [_, sequence, "clear"]) if !topics.is_old => {
            topics.cleared.push((*sequence).into());
            if topics.is_ios {
                topics.shown.push(Shown::default());
            }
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
    fn allows(&self, login: Option<&str>, topic: &str, need: Access) -> bool {
        let access = match login {
            _ if self.login.is_none() => Access::ReadWrite,
            Some(_) => self.user.get(topic).copied().unwrap_or(Access::ReadWrite),
            None => self.everyone.get(topic).copied().unwrap_or(Access::Deny),
        };
        access == Access::ReadWrite || access == need
    }

    fn store(&mut self, topic: &str, text: &str) {
        self.cache.push(json!({
            "id": format!("{:012x}", fastrand::u64(..1 << 48)), "time": chrono::Utc::now().timestamp(),
            "event": "message", "topic": topic, "message": text,
        }));
    }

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
        let pushed = firebase::android_text(&message).unwrap_or_default();
        if pushed != text("message").trim() {
            self.violations.push(format!("Android got {} of {} bytes", pushed.len(), text("message").len()));
        }
        let shown = Shown {
            id: if self.is_old || self.is_ios { self.published.len().to_string() } else { text("sequence_id").into() },
            text: format!("{}\n{}", text("title"), if self.is_ios { text("message") } else { &pushed }),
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
