//! A Feishu double: its REST calls with their limits, and the long connection. Breaking a limit fails the test.

use super::{
    Fault, Phone, Value,
    faults::{Faults, arguments},
    feishu_card, json, lock,
    phone::Shown,
    serve, wait_for,
};
use axum::{
    Json, Router,
    extract::{
        Request, State,
        ws::{Message, WebSocket, WebSocketUpgrade},
    },
    http::StatusCode,
    response::{IntoResponse, Response},
    routing::get,
};
use base64::prelude::*;
use prost::Message as _;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard},
    time::{Duration, Instant},
};
use tokio::sync::watch;

pub const APP_ID: &str = "cli_0123456789abcdef";
pub const SECRET: &str = "dummy-app-secret";
pub const OWNER: &str = "ou_owner";

#[derive(Clone, PartialEq, prost::Message)]
struct Frame {
    #[prost(uint64, required, tag = 1)]
    seq_id: u64,
    #[prost(uint64, required, tag = 2)]
    log_id: u64,
    #[prost(int32, required, tag = 3)]
    service: i32,
    #[prost(int32, required, tag = 4)]
    method: i32,
    #[prost(message, repeated, tag = 5)]
    headers: Vec<Header>,
    #[prost(bytes = "vec", optional, tag = 8)]
    payload: Option<Vec<u8>>,
}

#[derive(Clone, PartialEq, prost::Message)]
struct Header(#[prost(string, required, tag = 1)] String, #[prost(string, required, tag = 2)] String);

#[derive(Default)]
pub struct Tenant {
    pub shown: Vec<Shown>,
    pub files: Vec<Vec<u8>>,
    /// What can be downloaded, by key.
    pub resources: HashMap<String, Vec<u8>>,
    /// Each send's path and body.
    pub sends: Vec<(String, Value)>,
    pub patches: usize,
    pub pings: usize,
    pub connections: usize,
    pub token: u32,
    pub is_lark: bool,
    /// Every second unless set; the real service asks for 120.
    pub ping_seconds: Option<u32>,
    /// How long the second of its rate limit lasts, if not a real one.
    pub second: Option<Duration>,
    pub is_deaf: bool,
    pub cannot_upload: bool,
    /// The next send is stored, and its answer lost.
    pub loses_an_answer: bool,
    /// Content that holds the text gets the code.
    pub refuses: Vec<(&'static str, i64)>,
    /// Every patch gets this code: 230110 or 231003 for a deleted card, 230027 in an external group.
    pub refuses_patches: Option<i64>,
    /// Of the voice notes, in milliseconds.
    pub durations: Vec<u64>,
    events: Vec<Value>,
    acks: HashMap<usize, Value>,
    uuids: HashMap<String, String>,
    sent_at: Vec<Instant>,
    violations: Vec<String>,
}

struct Server {
    tenant: Mutex<Tenant>,
    faults: Faults,
    /// Counts the times that every connection was cut.
    changed: watch::Sender<u32>,
}

pub struct Feishu {
    pub url: String,
    server: Arc<Server>,
}

impl Feishu {
    pub fn start() -> Self {
        let server =
            Arc::new(Server { tenant: Mutex::default(), faults: Faults::default(), changed: watch::Sender::new(0) });
        let connect =
            async |State(server), upgrade: WebSocketUpgrade| upgrade.on_upgrade(|socket| link(server, socket));
        Self {
            url: serve(Router::new().route("/ws", get(connect)).fallback(handle).with_state(server.clone())),
            server,
        }
    }

    pub fn tenant(&self) -> MutexGuard<'_, Tenant> {
        lock(&self.server.tenant)
    }

    /// It is pushed on every connection until it is acknowledged. Returns its number.
    pub fn push(&self, kind: &str, event: Value) -> usize {
        let mut tenant = self.tenant();
        let header = json!({ "event_id": format!("e{}", tenant.events.len()), "event_type": kind, "app_id": APP_ID, "token": "", "create_time": "1" });
        tenant.events.push(json!({ "schema": "2.0", "header": header, "event": event }));
        self.server.changed.send_modify(|_| {});
        tenant.events.len() - 1
    }

    /// The answer that came with its acknowledgement.
    #[track_caller]
    pub fn ack(&self, event: usize) -> Value {
        wait_for("an acknowledgement", || self.tenant().acks.get(&event).cloned())
    }

    /// `fields` are laid over the message.
    pub fn message_from(&self, from: &str, kind: &str, content: Value, fields: Value) -> usize {
        let mut message = json!({
            "message_id": format!("om_{}", fastrand::u64(..)), "chat_id": "oc_chat", "chat_type": "p2p", "message_type": kind,
            "content": content.to_string(), "create_time": chrono::Utc::now().timestamp_millis().to_string(),
        });
        message.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        self.push(
            "im.message.receive_v1",
            json!({ "sender": { "sender_id": { "open_id": from }, "sender_type": "user" }, "message": message }),
        )
    }

    pub fn press_as(&self, from: &str, card: &Shown, label: &str, form: Value) -> usize {
        let mut action: Value = serde_json::from_str(card.button(label)).unwrap();
        action["form_value"] = form;
        let context = json!({ "open_message_id": card.id, "open_chat_id": "oc_chat" });
        self.push(
            "card.action.trigger",
            json!({ "operator": { "open_id": from }, "action": action, "context": context }),
        )
    }

    #[track_caller]
    pub fn submit(&self, card: &Shown, label: &str, form: Value) -> Value {
        self.ack(self.press_as(OWNER, card, label, form))
    }
}

impl Phone for Feishu {
    fn config(&self) -> String {
        let pace = self.tenant().second.map(|second| format!("pace = '{}ms'\n", second.as_millis() / 3 + 1));
        format!(
            "[feishu]\napp_id = '{APP_ID}'\napp_secret = '{SECRET}'\nchat_id = 'oc_chat'\nallowed_users = ['{OWNER}']\napi_url = '{}'\n{}",
            self.url,
            pace.unwrap_or_default()
        )
    }

    fn faults(&self) -> &Faults {
        &self.server.faults
    }

    fn shown(&self) -> Vec<Shown> {
        self.tenant().shown.clone()
    }

    fn files(&self) -> Vec<Vec<u8>> {
        self.tenant().files.clone()
    }

    fn tap(&self, card: &Shown, label: &str) {
        self.press_as(OWNER, card, label, json!({}));
    }

    fn intrude(&self, card: &Shown) {
        self.message_from("ou_stranger", "text", json!({ "text": "yes" }), json!({ "parent_id": card.id }));
        assert_eq!(self.ack(self.press_as("ou_stranger", card, "Allow", json!({}))), json!({}));
    }

    fn write(&self, quoting: Option<&Shown>, text: &str) {
        self.message_from(
            OWNER,
            "text",
            json!({ "text": text }),
            quoting.map_or(json!({}), |card| json!({ "parent_id": card.id })),
        );
    }

    fn hang_up(&self) {
        self.server.changed.send_modify(|cuts| *cuts += 1);
    }
}

impl Drop for Feishu {
    fn drop(&mut self) {
        let tenant = self.tenant();
        super::phone::close("feishu", &tenant.shown, &tenant.violations);
    }
}

fn refusal(code: i64) -> Response {
    (StatusCode::BAD_REQUEST, [("x-ogw-ratelimit-reset", "1")], Json(json!({ "code": code, "msg": "refused" })))
        .into_response()
}

async fn handle(State(server): State<Arc<Server>>, request: Request) -> Response {
    let [host, bearer] = ["host", "authorization"]
        .map(|name| request.headers().get(name).map_or("", |value| value.to_str().unwrap()).to_owned());
    let path = request.uri().path().to_owned();
    let (body, files) = arguments(request).await;
    match server.faults.take_for(if path.contains("/im/") { "Send" } else { "listen" }, &body.to_string()) {
        Some(Fault::TooMany) => return refusal(99991400),
        Some(Fault::Refused) => return refusal(239999),
        Some(fault) => return fault.respond().await,
        None => {}
    }
    let (response, is_lost) = {
        let mut tenant = lock(&server.tenant);
        let parts: Vec<&str> = path.trim_start_matches("/open-apis").split('/').skip(1).collect();
        let token = format!("t-{}", tenant.token);
        let result = match parts[..] {
            ["callback", "ws", "endpoint"] if tenant.is_lark => Err(1000040351),
            ["callback", "ws", "endpoint"] if body["AppSecret"] == SECRET => {
                let client = json!({ "ReconnectCount": -1, "ReconnectInterval": 1, "ReconnectNonce": 0, "PingInterval": tenant.ping_seconds.unwrap_or(1) });
                Ok(json!({ "URL": format!("ws://{host}/ws?device_id=1&service_id=7"), "ClientConfig": client }))
            }
            ["auth", ..] if body["app_secret"] == SECRET => {
                return Json(json!({ "code": 0, "tenant_access_token": token, "expire": 7200 })).into_response();
            }
            ["auth" | "callback", ..] => Err(10015),
            _ if bearer != format!("Bearer {token}") => Err(99991663),
            ["im", "v1", "files" | "images"] if tenant.cannot_upload => Err(99991672),
            ["im", "v1", "images"] if body["image_type"] == "message" && files[0].1.len() <= 10 << 20 => {
                tenant.files.extend(files.into_iter().map(|file| file.1));
                Ok(json!({ "image_key": "img_1" }))
            }
            ["im", "v1", "files"] if body["file_type"] == "opus" && !body["duration"].is_u64() => {
                tenant.violations.push("a voice note without its duration".into());
                Err(234001)
            }
            ["im", "v1", "files"] if !files.is_empty() => {
                tenant.durations.extend(body["duration"].as_u64());
                tenant.files.extend(files.into_iter().map(|file| file.1));
                Ok(json!({ "file_key": "file_1" }))
            }
            ["im", "v1", "messages", _, "resources", key] => {
                return tenant.resources.get(key).map_or(refusal(234003), |bytes| bytes.clone().into_response());
            }
            ["im", "v1", "messages"] | ["im", "v1", "messages", _, "reply"] if body["content"].is_string() => {
                tenant.send(&path, None, body)
            }
            ["im", "v1", "messages", id] => tenant.send(&path, Some(id), body),
            _ => Err(230001),
        };
        let is_lost = path.ends_with("/messages") && std::mem::take(&mut tenant.loses_an_answer);
        (
            result.map_or_else(refusal, |data| Json(json!({ "code": 0, "msg": "", "data": data })).into_response()),
            is_lost,
        )
    };
    if is_lost { Fault::Reset.respond().await } else { response }
}

impl Tenant {
    fn send(&mut self, path: &str, patching: Option<&str>, body: Value) -> Result<Value, i64> {
        let (content, uuid) = (body["content"].as_str().unwrap(), body["uuid"].as_str().unwrap_or_default());
        if let Some(id) = self.uuids.get(uuid).filter(|_| !uuid.is_empty()) {
            return Ok(json!({ "message_id": id }));
        }
        if let Some((_, code)) = self.refuses.iter().find(|(text, _)| content.contains(text)) {
            return Err(*code);
        }
        if let Some(code) = patching.and(self.refuses_patches) {
            return Err(code);
        }
        self.sent_at.retain(|at| at.elapsed() < self.second.unwrap_or(Duration::from_secs(1)));
        if self.sent_at.len() >= 5 {
            return Err(230020);
        }
        self.sent_at.push(Instant::now());
        let id = patching.map_or_else(|| format!("om_{}", self.sends.len()), Into::into);
        let content: Value = serde_json::from_str(content).unwrap();
        match body["msg_type"].as_str() {
            _ if body.to_string().len() > 30_000 || uuid.len() > 50 => self.violations.push(format!("too long: {id}")),
            Some("text") => self.shown.push(Shown {
                id: id.clone(),
                text: content["text"].as_str().unwrap().into(),
                ..Shown::default()
            }),
            Some("image") if content["image_key"] == "img_1" => {}
            Some("file" | "audio") => {}
            _ => self.show(&id, &content),
        }
        self.patches += usize::from(patching.is_some());
        self.uuids.insert(uuid.into(), id.clone());
        self.sends.push((path.into(), body));
        Ok(json!({ "message_id": id }))
    }

    fn show(&mut self, id: &str, card: &Value) {
        match (feishu_card::read(card), self.shown.iter_mut().find(|shown| shown.id == id)) {
            (Err(why), _) => self.violations.push(why),
            (Ok(new), Some(old)) => *old = Shown { id: id.into(), ..new },
            (Ok(new), None) => self.shown.push(Shown { id: id.into(), ..new }),
        }
    }

    /// The pong for a ping.
    fn hear(&mut self, bytes: &[u8]) -> Option<Frame> {
        let frame = Frame::decode(bytes).unwrap();
        let has = |key: &str| frame.headers.iter().any(|header| header.0 == key);
        if frame.method == 0 {
            self.pings += usize::from(frame.service == 7);
            return (!self.is_deaf).then(|| Frame { headers: vec![Header("type".into(), "pong".into())], ..frame });
        }
        let ack: Value = serde_json::from_slice(frame.payload.as_ref()?).unwrap();
        if ack["code"] == 200 && has("biz_rt") && has("message_id") {
            let answer: Value = ack["data"]
                .as_str()
                .map_or(Value::Null, |data| serde_json::from_slice(&BASE64_STANDARD.decode(data).unwrap()).unwrap());
            if answer["card"]["type"] == "raw" {
                let id = self.events[frame.seq_id as usize]["event"]["context"]["open_message_id"].clone();
                self.show(id.as_str().unwrap(), &answer["card"]["data"]);
            }
            self.acks.insert(frame.seq_id as usize, answer);
        }
        None
    }
}

/// Every event goes in three parts, out of order, cut by bytes.
fn frames(number: usize, event: &Value) -> Vec<Frame> {
    let bytes = event.to_string().into_bytes();
    let parts: Vec<&[u8]> = bytes.chunks(bytes.len().div_ceil(3)).collect();
    let frame = |seq: usize| {
        let headers = [
            ("type", "event".into()),
            ("message_id", format!("m{number}")),
            ("sum", "3".into()),
            ("seq", seq.to_string()),
            ("trace_id", "t".into()),
        ];
        let headers = headers.map(|(key, value)| Header(key.to_owned(), value)).into();
        Frame { seq_id: number as u64, log_id: 1, service: 7, method: 1, headers, payload: Some(parts[seq].into()) }
    };
    [2, 0, 1].map(frame).into()
}

async fn link(server: Arc<Server>, mut socket: WebSocket) {
    let mut changed = server.changed.subscribe();
    let (cuts, mut sent) = (*changed.borrow(), 0);
    lock(&server.tenant).connections += 1;
    let mut outgoing = Vec::new();
    while *changed.borrow_and_update() == cuts {
        {
            let tenant = lock(&server.tenant);
            let unacked =
                tenant.events.iter().enumerate().skip(sent).filter(|(number, _)| !tenant.acks.contains_key(number));
            outgoing.extend(unacked.flat_map(|(number, event)| frames(number, event)));
            sent = tenant.events.len();
        }
        for frame in outgoing.drain(..) {
            let _ = socket.send(Message::binary(frame.encode_to_vec())).await;
        }
        tokio::select! {
            _ = changed.changed() => {}
            message = socket.recv() => match message {
                Some(Ok(Message::Binary(bytes))) => outgoing.extend(lock(&server.tenant).hear(&bytes)),
                Some(Ok(_)) => {}
                _ => return,
            },
        }
    }
}
