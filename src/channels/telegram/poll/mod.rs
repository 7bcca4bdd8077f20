//! Long polling. An update is confirmed only by the poll after it has been stored.

mod content;
mod entities;
mod fields;
mod rich;
mod take;
pub(super) mod wire;

use super::{NAME, Telegram, call, classify, within};
use crate::{
    bridge::{Bridge, presses},
    channels::{SendError, commands, inbox::clock::Clock, log_stranger, rest_after},
    config::Id,
    model::{Actor, text},
    net,
    net::Backoff,
};
use anyhow::Result;
use serde_json::json;
use std::{sync::Arc, time::Duration};
use teloxide::{
    ApiError, RequestError,
    prelude::Requester,
    types::{BotCommand, CallbackQueryId, Seconds},
};
use tokio::time::Instant;
use wire::{Answer, Press, Update, User};

const PART: &str = "telegram receiving";
/// Nothing marks the end of an album or of a long paste, so it is whole once a poll finds no more after this long.
const GAP: Duration = Duration::from_secs(2);

/// What one poll leaves for the next.
struct Polling {
    /// Never the highest id so far: after a quiet week, ids start again at random.
    offset: Option<i64>,
    /// When the last message came that may have more to it.
    gathering: Option<Instant>,
    username: Option<String>,
}

impl Telegram {
    /// Not through teloxide, whose types take a message that they cannot read for an empty one.
    pub(super) async fn updates(&self, offset: Option<i64>, wait: Duration) -> Result<(Vec<Update>, Clock), SendError> {
        let wait = wait.min(Duration::from_secs(50));
        let kinds = ["message", "edited_message", "callback_query"];
        let mut body = json!({ "timeout": wait.as_secs(), "allowed_updates": kinds });
        if let Some(offset) = offset {
            body["offset"] = offset.into();
        }
        let url = self.section.api_url.join(&format!("/bot{}/GetUpdates", self.section.token.expose()));
        let ask = async {
            let response = self.bot.client().post(url).json(&body).send().await?;
            Ok((Clock::of(&response), response.bytes().await?))
        };
        let (clock, bytes) = within(wait + (wait / 3).max(Duration::from_secs(2)), ask)
            .await?
            .map_err(|error| SendError::later(format!("cannot reach Telegram: {}", net::cause(&error))))?;
        let answer: Answer = serde_json::from_slice(&bytes)
            .map_err(|_| SendError::later("Telegram or a proxy sent an error page (5xx?)"))?;
        if answer.ok {
            return Ok((answer.result, clock));
        }
        let known = serde_json::from_value(json!(answer.description));
        Err(classify(match answer.parameters.retry_after {
            Some(seconds) => RequestError::RetryAfter(Seconds::from_seconds(seconds)),
            None => RequestError::Api(known.unwrap_or(ApiError::Unknown(answer.description))),
        }))
    }

    pub(super) async fn poll(&self, bridge: &Arc<Bridge>) {
        // The last run may have stopped in the middle of a paste.
        let mut polling = Polling { offset: None, gathering: Some(Instant::now()), username: None };
        let mut backoff = Backoff::default();
        let (mut is_troubled, mut has_menu) = (true, false);
        loop {
            let wait = match polling.gathering {
                // After trouble, a short poll shows soon that it is over.
                _ if is_troubled => Duration::from_secs(1),
                Some(_) => GAP,
                None => self.section.poll_timeout.0.max(Duration::from_secs(1)),
            };
            let Err(error) = self.poll_once(bridge, &mut polling, wait).await else {
                // Two pollers keep evicting each other, so one good short poll proves little.
                if !std::mem::take(&mut is_troubled) {
                    backoff.reset();
                }
                bridge.health.fine(PART);
                if !std::mem::replace(&mut has_menu, true) {
                    self.publish_menu(bridge);
                }
                continue;
            };
            is_troubled = true;
            rest_after(error, bridge, PART, &mut backoff).await;
        }
    }

    async fn poll_once(&self, bridge: &Bridge, polling: &mut Polling, wait: Duration) -> Result<(), SendError> {
        let (updates, clock) = self.updates(polling.offset, wait).await?;
        for update in updates {
            match (update.press(), update.message()) {
                (Some(press), _) => self.take_press(bridge, press).await,
                (_, Some((envelope, content))) => {
                    let arrival = take::Arrival { envelope, content, update: &update, clock };
                    self.take_message(bridge, polling, arrival).await?;
                }
                _ => tracing::warn!("telegram: skipped an update that it cannot read"),
            }
            polling.offset = Some(update.update_id.saturating_add(1));
        }
        if polling.gathering.is_some_and(|since| since.elapsed() >= GAP) {
            bridge.store.write(|db| db.stop_awaiting_more(NAME))?;
            polling.gathering = None;
        }
        Ok(())
    }

    fn publish_menu(&self, bridge: &Bridge) {
        let menu = commands::menu(&bridge.config())
            .into_iter()
            .map(|(name, what)| BotCommand::new(name, text::clip(&what, 256)));
        tokio::spawn(call(self.bot.set_my_commands(menu)));
    }

    fn owner(&self, user: &User) -> Option<Actor> {
        if !self.section.allowed_users.contains(&Id(user.id)) {
            log_stranger(NAME, &user.id.to_string());
            return None;
        }
        Some(Actor::new(NAME, &user.first_name))
    }

    async fn take_press(&self, bridge: &Bridge, query: Press) {
        let mut answer = self.bot.answer_callback_query(CallbackQueryId(query.id.clone()));
        if let Some(by) = self.owner(&query.from) {
            let pressed = presses::press(bridge, &by, &query.data, &query.id, &Default::default()).await;
            answer.text = Some(text::clip(&pressed.toast, 100)).filter(|toast| !toast.is_empty());
            answer.show_alert = (!pressed.worked).then_some(true);
        }
        // Apart from the loop, so that a slow answer holds up no other press.
        tokio::spawn(async move {
            for _ in 0..3 {
                let Err(SendError::Later { after, .. }) = call(answer.clone()).await else { break };
                tokio::time::sleep(after.unwrap_or(Duration::from_millis(300))).await;
            }
        });
    }
}
