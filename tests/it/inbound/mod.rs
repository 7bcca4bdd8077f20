//! What comes in: all of a message reaches the agent, or the owner is told what did not.

mod age;
mod edits;
mod feishu_types;
mod formatting;
mod front;
mod meaning;
mod pastes;
mod telegram_fields;

use crate::support::{phone::Shown, *};

/// A service with one session. It has no terminal, so its replies stay where [`typed`] can read them.
fn rig(config: &str) -> Rig {
    let rig = Rig::serving(config);
    rig.stop_event("app", "ready");
    rig
}

fn column(rig: &Rig, sql: &str, key: &str) -> Vec<String> {
    let database = rig.database();
    let mut query = database.prepare(sql).unwrap();
    query.query_map([key], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// The texts for the agent that came of the chat message with this id. `%` stands for any.
fn typed_for(rig: &Rig, id: &str) -> Vec<String> {
    let sql =
        "SELECT body ->> '$.message.text' FROM replies WHERE ifnull(body ->> '$.message.id', '') LIKE ? ORDER BY rowid";
    column(rig, sql, id)
}

fn typed(rig: &Rig) -> Vec<String> {
    typed_for(rig, "%")
}

#[track_caller]
fn await_typed(rig: &Rig, part: &str) -> String {
    wait_for(&format!("a reply with {part:?}"), || typed(rig).into_iter().find(|text| text.contains(part)))
}

/// All that the owner is told about the chat message with this id. The phone gets it only at the chat's pace.
fn told(rig: &Rig, id: &str) -> String {
    column(rig, "SELECT body FROM cards WHERE body ->> '$.to.message' = ?", id).concat()
}

/// Returns once all that was sent before has been handled.
#[track_caller]
fn catch_up(phone: &dyn Phone, rig: &Rig) {
    let marker = format!("marker {}", fastrand::u64(..));
    phone.say(&marker);
    await_typed(rig, &marker);
}

fn send(phone: &Telegram, fields: Value) {
    phone.message_from(telegram::OWNER, None, fields);
}

fn answer(phone: &Telegram, card: &Shown, fields: Value) {
    phone.message_from(telegram::OWNER, Some(card), fields);
}

fn laid_over(mut base: Value, fields: &Value) -> Value {
    base.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    base
}

fn person(id: i64, name: &str) -> Value {
    json!({ "id": id, "is_bot": false, "first_name": name })
}

/// A whole message from the owner.
fn whole(id: i64, fields: &Value) -> Value {
    let (chat, from) = (json!({ "id": telegram::OWNER, "type": "private" }), person(telegram::OWNER, "Owner"));
    laid_over(json!({ "message_id": id, "date": seconds_ago(0), "chat": chat, "from": from }), fields)
}

fn seconds_ago(seconds: i64) -> i64 {
    chrono::Utc::now().timestamp() - seconds
}

/// `text`, with an entity on the first place where `part` stands.
fn marked(text: &str, part: &str, entity: Value) -> Value {
    let units = |text: &str| text.encode_utf16().count();
    let place = json!({ "offset": units(&text[..text.find(part).unwrap()]), "length": units(part) });
    json!({ "text": text, "entities": [laid_over(entity, &place)] })
}

fn forwarded(fields: Value) -> Value {
    laid_over(json!({ "forward_origin": { "type": "user", "date": 1, "sender_user": person(7, "Sam") } }), &fields)
}

/// What aiogram knows of, once it has found each sample to be a message that Telegram could send.
fn aiogram(rig: &Rig, samples: &[Value]) -> Value {
    let messages: Value = samples.iter().map(|fields| whole(1, fields)).collect();
    let mut python = rig.command(tool("python/bin/python"));
    let run = Run::start(python.arg(source("tests/tools/telegram_fields.py")), messages.to_string().as_bytes());
    serde_json::from_str(&run.end().ok()).unwrap()
}

#[track_caller]
fn assert_same_names<'a>(ours: impl IntoIterator<Item = &'a str>, theirs: &Value) {
    let ours = std::collections::BTreeSet::from_iter(ours);
    let theirs = theirs.as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect();
    assert_eq!(Vec::from_iter(ours.symmetric_difference(&theirs)), [&""; 0], "in only one of the two lists");
}
