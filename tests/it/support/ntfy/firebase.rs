//! What Android gets of a message that ntfy.sh pushes through Firebase.

use super::{Value, json};

const LIMIT: usize = 4000;

/// As Go writes it.
fn serialise(value: &Value) -> String {
    let escapes = [('<', "003c"), ('>', "003e"), ('&', "0026"), ('\u{2028}', "2028"), ('\u{2029}', "2029")];
    escapes.iter().fold(value.to_string(), |json, (c, code)| json.replace(*c, &format!("\\u{code}")))
}

/// One payload holds Android's fields and iOS's. All of its excess comes off Android's text, unmarked.
/// None when the text is too short for that, and Firebase refuses the push.
pub fn android_text(message: &Value) -> Option<String> {
    let field = |key: &str| message[key].as_str().unwrap_or_default();
    let text = field("message").trim();
    let start = |bytes: usize| String::from_utf8_lossy(&text.as_bytes()[..bytes]).into_owned();
    let tags: Vec<&str> = message["tags"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
    let mut data = json!({
        "id": "abcdefghijkl", "time": "1800000000", "event": "message", "topic": field("topic"),
        "sequence_id": field("sequence_id"), "priority": "4", "tags": tags.join(","), "click": field("click"),
        "icon": "", "title": field("title"), "message": text, "content_type": "", "encoding": "",
    });
    if let Some(mut actions) = message["actions"].as_array().cloned() {
        actions.iter_mut().for_each(|action| action["id"] = "abcdefghij".into());
        data["actions"] = serialise(&actions.into()).into();
    }
    let banner = if text.len() >= 100 { start(97) + "..." } else { text.into() };
    let mut apple = data.clone();
    apple["aps"] = json!({ "alert": { "title": field("title"), "body": banner }, "mutable-content": 1 });
    let push = json!({ "topic": field("topic"), "data": data, "android": { "priority": "high" }, "apns": { "payload": apple } });
    match serialise(&push).len().saturating_sub(LIMIT) {
        0 => Some(text.into()),
        over => text.len().checked_sub(over + 16).map(start),
    }
}
