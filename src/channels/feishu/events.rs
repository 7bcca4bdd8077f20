//! The messages and presses that come over the long connection.

use super::{Feishu, NAME, render, send::level_of};
use crate::{
    bridge::Bridge,
    channels::{Parcel, inbox, log_stranger},
    model::{Actor, CardId, Filled, Media, Message, Time, random_id, since, text},
};
use anyhow::Result;
use serde_json::{Value, json};
use std::time::Duration;

/// Feishu pushes a message again for up to seven hours, and the session may have moved on by then.
const STALE: std::ops::Range<Duration> = Duration::from_secs(1800)..Duration::from_secs(12 * 3600);

fn word(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The words of a text or rich-text message, without the mention that a group needs.
fn words(message: &Value, content: &Value) -> String {
    let span = |span: &Value| match (word(&span["text"]), word(&span["href"])) {
        (text, link) if link.is_empty() || link == text => text.to_owned(),
        (text, link) => format!("{text} ({link})"),
    };
    let lines = items(&content["content"]).iter().map(|line| items(line).iter().map(span).collect::<String>());
    let all: Vec<String> =
        [word(&content["text"]).into(), word(&content["title"]).into()].into_iter().chain(lines).collect();
    // The last first, since "@_user_1" is also the start of "@_user_10".
    let keys =
        items(&message["mentions"]).iter().rev().map(|mention| word(&mention["key"])).filter(|key| !key.is_empty());
    keys.fold(all.join("\n"), |text, key| text.replace(key, "")).trim().into()
}

/// Each one's id is the path to download it from.
fn media(message: &Value, content: &Value) -> Vec<Media> {
    let one = |key: &Value, kind: &str, name: &str, is_audio| {
        let id = format!("/im/v1/messages/{}/resources/{}?type={kind}", word(&message["message_id"]), key.as_str()?);
        Some(Media { id, name: name.into(), is_audio, bytes: 0 })
    };
    let name = word(&content["file_name"]);
    let is_audio = [".ogg", ".opus", ".m4a", ".mp3", ".wav"].iter().any(|ending| name.to_lowercase().ends_with(ending));
    match word(&message["message_type"]) {
        kind @ ("audio" | "file" | "media") => {
            one(&content["file_key"], "file", name, kind == "audio" || is_audio).into_iter().collect()
        }
        _ => {
            let parts = items(&content["content"]).iter().flat_map(items).chain([content]);
            parts.filter_map(|part| one(&part["image_key"], "image", "photo", false)).take(10).collect()
        }
    }
}

fn content(message: &Value) -> Value {
    serde_json::from_str(word(&message["content"])).unwrap_or_default()
}

pub fn sender_of_code(event: &Value, code: &str) -> Option<(String, String)> {
    let (message, sender) = (&event["event"]["message"], &event["event"]["sender"]);
    let has_code = words(message, &content(message)).split_whitespace().any(|word| word == code);
    (has_code && sender["sender_type"] == "user")
        .then(|| (word(&message["chat_id"]).into(), word(&sender["sender_id"]["open_id"]).into()))
}

fn filled(form: &Value) -> Filled {
    let answer = |at: usize| {
        let chosen = &form[format!("choice_{at}")];
        let options = items(chosen).iter().chain([chosen]).filter_map(|option| word(option).parse().ok());
        (options.collect(), word(&form[format!("words_{at}")]).to_owned())
    };
    Filled { reason: word(&form["reason"]).into(), answers: (0..render::FORM_QUESTIONS).map(answer).collect() }
}

impl Feishu {
    /// What to answer with, beside the acknowledgement.
    pub(super) async fn take(&self, bridge: &Bridge, payload: &Value) -> Result<Option<Value>> {
        match word(&payload["header"]["event_type"]) {
            "im.message.receive_v1" => self.take_message(bridge, &payload["event"]).map(|()| None),
            "card.action.trigger" => Ok(Some(self.take_press(bridge, payload).await)),
            _ => Ok(None),
        }
    }

    fn owner(&self, open_id: &str) -> Option<Actor> {
        if !self.section.allowed_users.iter().any(|allowed| allowed == open_id) {
            log_stranger(NAME, &text::reveal(open_id));
            return None;
        }
        // A name would need a further scope.
        Some(Actor::new(NAME, text::clip(open_id, 12)))
    }

    fn take_message(&self, bridge: &Bridge, event: &Value) -> Result<()> {
        let message = &event["message"];
        let Some(from) = self.owner(word(&event["sender"]["sender_id"]["open_id"])) else { return Ok(()) };
        if message["chat_id"].as_str() != self.section.chat_id.as_deref() {
            tracing::warn!("feishu: ignored a message in the chat {}, which is not chat_id", message["chat_id"]);
            return Ok(());
        }
        let (id, content) = (word(&message["message_id"]), content(message));
        let written = word(&message["create_time"]).parse().ok().and_then(Time::from_timestamp_millis);
        let root = Some(word(&message["root_id"])).filter(|_| !word(&message["thread_id"]).is_empty());
        let is_ours = root.map_or(Ok(None), |root| bridge.store.read(|db| db.session_of_thread(NAME, root)))?.is_some();
        let taken = Message {
            thread: root.filter(|_| is_ours).map(Into::into),
            from,
            id: Some(id.into()),
            quotes: message["parent_id"].as_str().filter(|parent| !parent.is_empty() && !is_ours).map(Into::into),
            text: words(message, &content),
            media: media(message, &content),
            held: written.is_some_and(|at| STALE.contains(&since(at))),
            ..Message::default()
        };
        inbox::accept(bridge, id, &taken)
    }

    async fn take_press(&self, bridge: &Bridge, payload: &Value) -> Value {
        let (event, mut answer) = (&payload["event"], json!({}));
        let Some(by) = self.owner(word(&event["operator"]["open_id"])) else { return answer };
        // A form's button has no value, only a name.
        let action = &event["action"];
        let token = action["value"]["token"]
            .as_str()
            .unwrap_or_else(|| word(&action["name"]).trim_start_matches(render::SUBMIT));
        let key = payload["header"]["event_id"].as_str().map_or_else(|| random_id(16), Into::into);
        let pressed = bridge.press(&by, token, &key, &filled(&action["form_value"])).await;
        if !pressed.toast.is_empty() {
            answer["toast"] = json!({ "type": if pressed.worked { "success" } else { "warning" }, "content": text::clip(&pressed.toast, 150) });
        }
        let redrawn =
            pressed.card.map(|card| redrawn(bridge, card, word(&event["context"]["open_message_id"]), pressed.worked));
        if let Some(Ok(Some(card))) = redrawn {
            answer["card"] = json!({ "type": "raw", "data": card });
        }
        answer
    }
}

/// The card as it is after a press. It goes back in the answer, and a PATCH must not race it.
fn redrawn(bridge: &Bridge, id: CardId, message: &str, changed: bool) -> Result<Option<Value>> {
    let (Some(card), Some(copy)) = bridge.store.read(|db| Ok((db.card(id)?, db.copy(id, NAME)?)))? else {
        return Ok(None);
    };
    // Redrawing a form that was refused would wipe what was entered.
    if !card.closed && (!changed || copy.wanted == copy.shown) {
        return Ok(None);
    }
    let parcel = Parcel { bridge, config: bridge.config(), card, copy };
    let drawn = render::draw(&parcel, level_of(&parcel))?.card;
    // With an older edit still on its way, the outbox must have the last word.
    if parcel.copy.handle.message.as_deref() == Some(message) && parcel.copy.wanted == parcel.copy.shown + 1 {
        bridge.store.write(|db| db.copy_shown(&parcel.copy))?;
    }
    Ok(Some(drawn))
}
