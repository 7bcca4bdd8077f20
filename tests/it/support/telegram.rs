//! A Telegram Bot API double that enforces the real limits. Breaking one fails the test.

mod limits;

use super::{
    Fault, Phone, Run, Value,
    faults::{Faults, arguments},
    json, lock,
    phone::Shown,
    serve, source, tool, wait_for,
};
use axum::{
    Json, Router,
    extract::{Path, Request, State},
    http::StatusCode,
    response::{IntoResponse, Response},
    routing::post,
};
use limits::{Rate, shown, units};
use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard},
    time::Duration,
};

pub const TOKEN: &str = "123456789:dummy-token-for-tests-0123456789abcdef";
pub const OWNER: i64 = 42;
pub const GROUP: i64 = -1_001_234_567_890;
const TOO_FAST: &str = "Too Many Requests: retry after 1";
/// Refusals that a bot cannot foresee.
const BLAMELESS: [&str; 6] =
    ["not modified", "PHOTO_INVALID_DIMENSIONS", "thread not found", "not a forum", "rights", "to edit not found"];

#[derive(Default)]
pub struct Chat {
    /// The only chat that the bot may write to.
    pub id: i64,
    pub rate: Rate,
    /// The group's members may send no documents or voice notes.
    pub forbids_files: bool,
    /// The bot may send nothing at all.
    pub is_muted: bool,
    pub messages: Vec<Shown>,
    pub files: Vec<(String, Vec<u8>)>,
    /// The names of those that came as photos.
    pub photos: Vec<String>,
    /// What can be downloaded, by file id.
    pub resources: HashMap<String, Vec<u8>>,
    pub calls: Vec<(String, Value)>,
    pub updates: Vec<Value>,
    pub next_update: i64,
    /// When the newest message came in.
    pub sent_at: Option<std::time::Instant>,
    /// The topics' names and ids. None in a chat that has no topics.
    pub topics: Option<HashMap<String, i64>>,
    next_message: i64,
    pub answers: HashMap<String, String>,
    violations: Vec<String>,
}

#[derive(Default)]
struct Server {
    chat: Mutex<Chat>,
    faults: Faults,
    arrived: tokio::sync::Notify,
}

pub struct Telegram {
    pub url: String,
    server: Arc<Server>,
}

fn user(id: i64) -> Value {
    json!({ "id": id, "is_bot": false, "first_name": if id == OWNER { "Owner" } else { "Stranger" } })
}

fn place(chat: i64) -> Value {
    json!({ "id": chat, "type": if chat < 0 { "supergroup" } else { "private" } })
}

fn message(chat: i64, id: i64, text: &str) -> Value {
    json!({ "message_id": id, "date": chrono::Utc::now().timestamp(), "chat": place(chat), "text": text })
}

impl Telegram {
    pub fn start() -> Self {
        let server = Arc::new(Server::default());
        *lock(&server.chat) = Chat { id: OWNER, next_update: 5000, ..Chat::default() };
        let router = Router::new()
            .route("/{bot}/{method}", post(handle))
            .route("/file/{bot}/media/{id}", axum::routing::get(download));
        Self { url: serve(router.with_state(server.clone())), server }
    }

    pub fn group() -> Self {
        let phone = Self::start();
        phone.chat().id = GROUP;
        phone
    }

    pub fn chat(&self) -> MutexGuard<'_, Chat> {
        lock(&self.server.chat)
    }

    pub fn push(&self, kind: &str, body: Value) {
        let mut chat = self.chat();
        chat.next_update += 1;
        let update = json!({ "update_id": chat.next_update, kind: body });
        chat.updates.push(update);
        self.server.arrived.notify_waiters();
    }

    /// A message from `from` in the group or else in their own chat, with `fields` laid over it.
    pub fn message_from(&self, from: i64, quoting: Option<&Shown>, fields: Value) {
        let id = self.chat().new_message_id();
        let chat = if self.chat().id == GROUP { GROUP } else { from };
        let mut body = json!({ "message_id": id, "date": chrono::Utc::now().timestamp(), "chat": place(chat), "from": user(from) });
        if let Some(card) = quoting {
            body["reply_to_message"] = message(chat, card.id.parse().unwrap(), "card");
        }
        body.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        self.push("message", body);
    }

    /// The fields that describe a file which the owner sends.
    pub fn upload(&self, bytes: &[u8]) -> Value {
        let id = fastrand::u64(..).to_string();
        self.chat().resources.insert(id.clone(), bytes.into());
        json!({ "file_id": id, "file_unique_id": id, "file_size": bytes.len(), "duration": 3, "width": 8, "height": 8, "mime_type": "application/octet-stream" })
    }

    pub fn speak(&self, quoting: Option<&Shown>, bytes: &[u8]) {
        self.message_from(OWNER, quoting, json!({ "voice": self.upload(bytes) }));
    }

    /// Returns the press's id.
    pub fn tap_as(&self, from: i64, card: &Shown, data: &str) -> String {
        let id = fastrand::u64(..).to_string();
        let on = message(self.chat().id, card.id.parse().unwrap(), "card");
        self.push(
            "callback_query",
            json!({ "id": id, "from": user(from), "chat_instance": "1", "message": on, "data": data }),
        );
        id
    }

    #[track_caller]
    pub fn answer_to(&self, press: &str) -> String {
        wait_for("the press to be answered", || self.chat().answers.get(press).cloned())
    }

    /// Presses as the owner, and returns the toast.
    #[track_caller]
    pub fn press(&self, card: &Shown, label: &str) -> String {
        self.answer_to(&self.tap_as(OWNER, card, card.button(label)))
    }

    pub fn calls(&self, method: &str) -> Vec<Value> {
        self.chat().calls.iter().filter(|call| call.0 == method).map(|call| call.1.clone()).collect()
    }

    /// A second opinion on every call so far.
    pub fn check_with_aiogram(&self) {
        let calls = self.chat().calls.clone();
        let mut python = std::process::Command::new(tool("python/bin/python"));
        let checked = Run::start(
            python.env_clear().arg(source("tests/tools/check_telegram.py")),
            json!(calls).to_string().as_bytes(),
        );
        assert_eq!(checked.end().ok().trim(), calls.len().to_string());
    }
}

impl Phone for Telegram {
    fn config(&self) -> String {
        let Chat { id, rate, .. } = &*self.chat();
        // hailer's own pace, scaled as the limits are. At the real rates it is left to its default.
        let gap = rate.second.as_millis() * if *id < 0 { 4 } else { 1 };
        let pace = if rate.second < Duration::from_secs(1) { format!("pace = \"{gap}ms\"\n") } else { String::new() };
        format!(
            "[telegram]\ntoken = \"{TOKEN}\"\nchat_id = {id}\nallowed_users = [{OWNER}]\napi_url = \"{}\"\n{pace}",
            self.url
        )
    }

    fn faults(&self) -> &Faults {
        &self.server.faults
    }

    fn shown(&self) -> Vec<Shown> {
        self.chat().messages.clone()
    }

    fn files(&self) -> Vec<Vec<u8>> {
        self.chat().files.iter().map(|file| file.1.clone()).collect()
    }

    fn intrude(&self, card: &Shown) {
        self.message_from(666, Some(card), json!({ "text": "yes" }));
        assert_eq!(self.answer_to(&self.tap_as(666, card, card.button("Allow"))), "");
    }

    fn tap(&self, card: &Shown, label: &str) {
        self.tap_as(OWNER, card, card.button(label));
    }

    fn write(&self, quoting: Option<&Shown>, text: &str) {
        self.message_from(OWNER, quoting, json!({ "text": text }));
    }
}

impl Drop for Telegram {
    fn drop(&mut self) {
        let chat = self.chat();
        super::phone::close("telegram", &chat.messages, &chat.violations);
    }
}

fn refusal(code: u16, description: &str) -> Response {
    let mut body = json!({ "ok": false, "error_code": code, "description": description });
    if code == 429 {
        body["parameters"] = json!({ "retry_after": 1 });
    }
    (StatusCode::from_u16(code).unwrap(), Json(body)).into_response()
}

async fn handle(
    State(server): State<Arc<Server>>,
    Path((bot, method)): Path<(String, String)>,
    request: Request,
) -> Response {
    let (body, files) = arguments(request).await;
    let fault = server.faults.take_for(&method, &body.to_string());
    match fault {
        _ if bot != format!("bot{TOKEN}") => return refusal(401, "Unauthorized"),
        Some(Fault::TooMany) => return refusal(429, "Too Many Requests: retry after 1"),
        Some(Fault::Refused) => return refusal(400, "Bad Request: SOMETHING_NEW"),
        Some(Fault::Conflict) => {
            return refusal(
                409,
                "Conflict: terminated by other getUpdates request; make sure that only one bot instance is running",
            );
        }
        None | Some(Fault::Late) => lock(&server.chat).calls.push((method.clone(), body.clone())),
        Some(fault) => return fault.respond().await,
    }
    let result = if method == "GetUpdates" {
        Ok(updates(&server, &body).await)
    } else {
        lock(&server.chat).call(&method, &body, files)
    };
    if fault == Some(Fault::Late) {
        tokio::time::sleep(Duration::from_millis(500)).await;
    }
    match result {
        Ok(result) => Json(json!({ "ok": true, "result": result })).into_response(),
        Err(why) if why == TOO_FAST => {
            lock(&server.chat).violations.push(format!("{method}: {why}"));
            refusal(429, TOO_FAST)
        }
        Err(why) => {
            if !BLAMELESS.iter().any(|words| why.contains(words)) {
                lock(&server.chat).violations.push(format!("{method}: {why}"));
            }
            refusal(400, &format!("Bad Request: {why}"))
        }
    }
}

async fn download(State(server): State<Arc<Server>>, Path((_, id)): Path<(String, String)>) -> Vec<u8> {
    lock(&server.chat).resources[&id].clone()
}

async fn updates(server: &Server, body: &Value) -> Value {
    let deadline = tokio::time::Instant::now() + Duration::from_secs(body["timeout"].as_u64().unwrap_or(0).min(50));
    {
        let mut chat = lock(&server.chat);
        // An offset confirms all that is below it. One that is beyond anything ever sent is ignored.
        if let Some(offset) = body["offset"].as_i64().filter(|offset| *offset <= chat.next_update + 1) {
            chat.updates.retain(|update| update["update_id"].as_i64() >= Some(offset));
        }
    }
    loop {
        let arrived = server.arrived.notified();
        let waiting: Vec<Value> = lock(&server.chat).updates.iter().take(100).cloned().collect();
        if !waiting.is_empty() || tokio::time::timeout_at(deadline, arrived).await.is_err() {
            return waiting.into();
        }
    }
}

impl Chat {
    fn new_message_id(&mut self) -> i64 {
        self.next_message += 1;
        self.next_message
    }

    fn call(&mut self, method: &str, body: &Value, files: Vec<(String, Vec<u8>)>) -> Result<Value, String> {
        let chat = body["chat_id"].as_i64().unwrap_or_default();
        let topics: Vec<i64> = self.topics.iter().flat_map(HashMap::values).copied().collect();
        let is_message = method.starts_with("Send") || method.starts_with("Edit");
        let has_no_files = self.forbids_files || self.is_muted;
        match method {
            _ if (is_message || method == "CreateForumTopic") && chat != self.id => Err("chat not found".into()),
            _ if is_message && !self.rate.allows(chat < 0) => Err(TOO_FAST.into()),
            "SendDocument" if has_no_files => Err("not enough rights to send documents to the chat".into()),
            "SendPhoto" if has_no_files => Err("not enough rights to send photos to the chat".into()),
            "SendVoice" if has_no_files => Err("not enough rights to send voice notes to the chat".into()),
            "SendMessage" if self.is_muted => Err("not enough rights to send text messages to the chat".into()),
            _ if body["message_thread_id"].as_i64().is_some_and(|id| !topics.contains(&id)) => {
                Err("message thread not found".into())
            }
            "CreateForumTopic" => {
                let id = self.new_message_id();
                self.topics
                    .as_mut()
                    .ok_or("the chat is not a forum")?
                    .insert(body["name"].as_str().unwrap().into(), id);
                Ok(json!({ "message_thread_id": id, "name": body["name"], "icon_color": 7_322_096 }))
            }
            "GetMe" => Ok(json!({
                "id": 123_456_789, "is_bot": true, "first_name": "hailer", "username": "hailer_test_bot", "can_join_groups": true,
                "can_read_all_group_messages": false, "supports_inline_queries": false, "has_main_web_app": false,
            })),
            "SendMessage" => {
                self.sent_at = Some(std::time::Instant::now());
                let shown = Shown { id: self.new_message_id().to_string(), ..shown(body)? };
                self.messages.push(shown.clone());
                Ok(message(chat, self.next_message, &shown.text))
            }
            "EditMessageText" => {
                let (id, new) = (body["message_id"].to_string(), shown(body)?);
                let old = self.messages.iter_mut().find(|old| old.id == id).ok_or("message to edit not found")?;
                if (&old.text, &old.buttons) == (&new.text, &new.buttons) {
                    return Err("message is not modified".into());
                }
                (old.text, old.buttons) = (new.text, new.buttons);
                Ok(message(chat, id.parse().unwrap(), &old.text))
            }
            "SendDocument" | "SendVoice" if files.iter().all(|file| (1..50 << 20).contains(&file.1.len())) => {
                self.files.extend(files);
                Ok(message(chat, self.new_message_id(), "file"))
            }
            "SendPhoto" => {
                limits::check_photo(&files[0].1)?;
                self.photos.push(files[0].0.clone());
                self.files.extend(files);
                Ok(message(chat, self.new_message_id(), "photo"))
            }
            "AnswerCallbackQuery" if units(body["text"].as_str().unwrap_or_default()) <= 200 => {
                let toast = body["text"].as_str().unwrap_or_default().into();
                self.answers.entry(body["callback_query_id"].as_str().unwrap().into()).or_insert(toast);
                Ok(true.into())
            }
            "GetFile" => Ok(
                json!({ "file_id": body["file_id"], "file_unique_id": "u", "file_path": format!("media/{}", body["file_id"].as_str().unwrap()) }),
            ),
            "SetMyCommands" => Ok(true.into()),
            _ => Err("unknown method, or arguments out of range".into()),
        }
    }
}
