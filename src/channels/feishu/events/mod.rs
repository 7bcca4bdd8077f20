//! The messages and presses that come over the long connection.

mod content;
mod wire;

pub use wire::Event;

use super::{Feishu, NAME, api, render, send::level_of};
use crate::{
    bridge::{Bridge, presses},
    channels::{Parcel, inbox, inbox::clock::Clock, log_stranger},
    model::{Actor, CardId, Filled, Message, Time, random_id, text},
};
use anyhow::Result;
use serde_json::{Value, json};
use std::{collections::HashMap, time::Duration};
use wire::{Entered, Press, Received};

/// An event must be acknowledged within three seconds.
const ASK_WITHIN: Duration = Duration::from_secs(2);

pub fn sender_of_code(event: &Event, code: &str) -> Option<(String, String)> {
    let Event::Message(received, _) = event else { return None };
    let Received { sender, message } = &**received;
    let has_code = content::read(message, None).unformatted().split_whitespace().any(|word| word == code);
    (has_code && sender.sender_type == "user").then(|| (message.chat_id.clone(), sender.sender_id.open_id.clone()))
}

fn filled(form: &HashMap<String, Entered>) -> Filled {
    let values = |name: &str| form.get(name).map_or(&[][..], Entered::values);
    let answer = |at: usize| {
        let options = values(&format!("choice_{at}")).iter().filter_map(|option| option.parse().ok());
        (options.collect(), values(&format!("words_{at}")).concat())
    };
    Filled { reason: values("reason").concat(), answers: (0..render::FORM_QUESTIONS).map(answer).collect() }
}

impl Feishu {
    /// What to answer with, beside the acknowledgement.
    pub(super) async fn take(&self, bridge: &Bridge, event: &Event) -> Result<Option<Value>> {
        match event {
            Event::Message(received, clock) => self.take_message(bridge, received, clock).await.map(|()| None),
            Event::Press(press, id) => Ok(Some(self.take_press(bridge, press, id.as_deref()).await)),
            Event::Other => Ok(None),
        }
    }

    /// The bot's own open id, which tells a mention of it from one of somebody else.
    async fn own_id(&self, bridge: &Bridge) -> Result<Option<String>> {
        let key = format!("feishu.bot.{}", self.section.app_id);
        if let Some(known) = bridge.store.read(|db| db.setting(&key))? {
            return Ok(Some(known));
        }
        let ask = self.api.signed(reqwest::Method::GET, "/bot/v3/info", |request| request, api::read);
        let Ok(Ok(answer)) = tokio::time::timeout(ASK_WITHIN, ask).await else { return Ok(None) };
        let Some(id) = answer["bot"]["open_id"].as_str() else { return Ok(None) };
        bridge.store.write(|db| db.set_setting(&key, &id)).map(|()| Some(id.into()))
    }

    fn owner(&self, open_id: &str) -> Option<Actor> {
        if !self.section.allowed_users.iter().any(|allowed| allowed == open_id) {
            log_stranger(NAME, &text::reveal(open_id));
            return None;
        }
        // A name would need a further scope.
        Some(Actor::new(NAME, text::clip(open_id, 12)))
    }

    async fn take_message(&self, bridge: &Bridge, received: &Received, clock: &Clock) -> Result<()> {
        let message = &received.message;
        let Some(from) = self.owner(&received.sender.sender_id.open_id) else { return Ok(()) };
        if Some(&message.chat_id) != self.section.chat_id.as_ref() {
            tracing::warn!("feishu: ignored a message in the chat {:?}, which is not chat_id", message.chat_id);
            return Ok(());
        }
        let own_id = if message.mentions.is_empty() { None } else { self.own_id(bridge).await? };
        let read = content::read(message, own_id.as_deref());
        if message.message_type == "system" || content::is_command_for_another(message, &read, own_id.as_deref()) {
            return Ok(());
        }
        let root = Some(&message.root_id).filter(|_| !message.thread_id.is_empty());
        let is_ours = root.map_or(Ok(None), |root| bridge.store.read(|db| db.session_of_thread(NAME, root)))?.is_some();
        let stamp = message.create_time.parse().ok().and_then(Time::from_timestamp_millis);
        let taken = Message {
            thread: root.filter(|_| is_ours).cloned(),
            from,
            id: Some(message.message_id.clone()),
            quotes: Some(message.parent_id.clone()).filter(|parent| !parent.is_empty() && !is_ours),
            written: stamp.map(|stamp| clock.written(stamp)),
            ..read
        };
        inbox::accept(bridge, &message.message_id, &taken)
    }

    async fn take_press(&self, bridge: &Bridge, press: &Press, id: Option<&str>) -> Value {
        let (action, mut answer) = (&press.action, json!({}));
        let Some(by) = self.owner(&press.operator.open_id) else { return answer };
        // A form's button has no value, only a name.
        let token = action.value.token.as_deref().unwrap_or_else(|| action.name.trim_start_matches(render::SUBMIT));
        let key = id.map_or_else(|| random_id(16), Into::into);
        let pressed = presses::press(bridge, &by, token, &key, &filled(&action.form_value)).await;
        if !pressed.toast.is_empty() {
            answer["toast"] = json!({ "type": if pressed.worked { "success" } else { "warning" }, "content": text::clip(&pressed.toast, 150) });
        }
        let redrawn = pressed.card.map(|card| redrawn(bridge, card, &press.context.open_message_id, pressed.worked));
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
