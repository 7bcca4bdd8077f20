//! Web Push: a card as a notification in each browser that has asked for them. Presses come back through the page.

mod render;
mod send;

pub use send::{check_subscription, public_key};

use super::{Channel, Parcel, SendError};
use crate::{bridge::Bridge, model::PUSH_CHANNEL};
use anyhow::Result;
use async_trait::async_trait;
use futures_util::future::join_all;
use send::Sent;
use std::sync::Arc;

/// With the outbox's backoff, about a day.
const TRIES: u32 = 3000;
/// A notification that stays costs only a tap, which then shows the outcome.
const TRIES_TO_CLEAR: u32 = 10;

pub struct Push;

#[async_trait]
impl Channel for Push {
    fn name(&self) -> &'static str {
        PUSH_CHANNEL
    }

    async fn listen(&self, _: &Arc<Bridge>) {
        std::future::pending().await
    }

    async fn ready(&self) {}

    /// A browser gets a card once, and once more to clear it. Edits in between are left to the page.
    async fn show(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError> {
        let is_over = parcel.card.closed || parcel.card.obsolete;
        let mark = |browser: &str, is_over: bool| format!("{} {browser}", if is_over { "cleared" } else { "shown" });
        let mut browsers = parcel.bridge.store.read(|db| db.subscriptions())?;
        browsers.retain(|(token, _)| {
            let is_due = !is_over || parcel.has_sent(&mark(&token.id, false));
            is_due && !parcel.has_sent(&mark(&token.id, is_over))
        });
        if browsers.is_empty() || parcel.card.voice.is_some() {
            return Ok(());
        }
        let notification = render::notification(parcel, is_over)?;
        let posts = browsers.iter().map(|(_, subscription)| send::post(parcel.bridge, subscription, &notification));
        let (answers, mut failure) = (join_all(posts).await, None);
        for ((token, subscription), answer) in browsers.iter().zip(answers) {
            match answer {
                Ok(Sent::Taken) => parcel.copy.handle.parts.push(mark(&token.id, is_over)),
                Ok(Sent::Gone) => parcel.bridge.store.write(|db| db.drop_subscription(&subscription.endpoint))?,
                Err(error) => failure = Some(error),
            }
        }
        parcel.bridge.store.write(|db| db.save_handle(&parcel.copy))?;
        match failure {
            Some(error) if parcel.copy.attempts >= if is_over { TRIES_TO_CLEAR } else { TRIES } => {
                Err(SendError::Rejected(error.to_string()))
            }
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    async fn check(&self) -> Result<String> {
        Ok("browsers turn it on from the page".into())
    }
}
