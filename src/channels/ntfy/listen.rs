//! Streaming the reply topic.

use super::{NAME, Ntfy, respond, unreachable};
use crate::{
    bridge::{Bridge, alerts, presses},
    channels::{SendError, inbox, inbox::clock::Clock, rest_after},
    model::{Actor, Card, Message, Time, now},
    net::Backoff,
};
use anyhow::{Result, ensure};
use serde::Deserialize;
use std::{convert::Infallible, time::Duration};
use tokio::time::timeout;

const PART: &str = "ntfy receiving";
/// The server sends a keepalive every 45 seconds.
const SILENCE: Duration = Duration::from_secs(100);
const LINE_LIMIT: usize = 64 << 10;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Line {
    id: String,
    time: i64,
    event: String,
    topic: String,
    title: String,
    message: String,
    click: String,
    attachment: Option<serde::de::IgnoredAny>,
}

impl Line {
    fn as_message(&self, from: Actor, clock: &Clock) -> Message {
        // Where a file has no caption, the server puts a sentence of its own.
        let is_stock = self.attachment.is_some() && self.message.starts_with("You received a file: ");
        let lines = [self.title.as_str(), if is_stock { "" } else { &self.message }, &self.click];
        Message {
            from,
            text: lines.into_iter().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n"),
            left_out: self.attachment.iter().map(|_| "attachment".into()).collect(),
            written: Time::from_timestamp(self.time, 0).map(|stamp| clock.written(stamp)),
            ..Message::default()
        }
    }
}

impl Ntfy {
    pub(super) async fn stream(&self, bridge: &Bridge) {
        let topics = [&self.section.reply_topic, &self.section.text_topic].map(|topic| topic.expose());
        let topics = topics.into_iter().filter(|topic| !topic.is_empty()).collect::<Vec<_>>().join(",");
        if topics.is_empty() {
            return std::future::pending().await;
        }
        let mut backoff = Backoff::default();
        loop {
            let Err(error) = self.read(bridge, &topics, &mut backoff).await;
            rest_after(error, bridge, PART, &mut backoff).await;
        }
    }

    async fn read(&self, bridge: &Bridge, topics: &str, backoff: &mut Backoff) -> Result<Infallible, SendError> {
        // A time, not an id: an id that the server has forgotten replays its whole cache.
        let key = format!("ntfy.cursor.{}", self.section.server.0);
        let cursor = bridge.store.write(|db| {
            let cursor = db.setting(&key)?.unwrap_or_else(|| now().timestamp() - 60);
            db.set_setting(&key, &cursor).map(|()| cursor)
        })?;
        let silent = |_| SendError::later("ntfy went silent");
        let request = self.request(reqwest::Method::GET, &format!("/{topics}/json?since={cursor}"));
        let mut response = timeout(super::CALL_WITHIN, respond(request)).await.map_err(silent)??;
        let clock = Clock::of(&response);
        // A first cursor from a clock that is ahead would hide every message until that time comes.
        if cursor > clock.now().timestamp() + 60 {
            bridge.store.write(|db| db.set_setting(&key, &(clock.now().timestamp() - 60)))?;
            return Err(SendError::later("this machine's clock is ahead of ntfy's"));
        }
        let (opened, mut buffer) = (tokio::time::Instant::now(), Vec::new());
        bridge.health.fine(PART);
        while let Some(chunk) = timeout(SILENCE, response.chunk()).await.map_err(silent)?.map_err(unreachable)? {
            buffer.extend_from_slice(&chunk);
            while let Some(end) = buffer.iter().position(|byte| *byte == b'\n') {
                let line: Line = serde_json::from_slice(buffer.drain(..=end).as_slice()).unwrap_or_default();
                if line.event == "message" {
                    self.take(bridge, &line, cursor, &clock).await?;
                    bridge.store.write(|db| db.set_setting(&key, &line.time.max(cursor)))?;
                }
                // A server that accepts and then hangs up must not be hammered.
                if line.event == "message" && line.time > cursor || opened.elapsed() > Duration::from_secs(10) {
                    backoff.reset();
                }
            }
            if buffer.len() > LINE_LIMIT {
                return Err(SendError::later("the server's answer is not an ntfy stream"));
            }
        }
        Err(SendError::later("ntfy closed the stream"))
    }

    async fn take(&self, bridge: &Bridge, line: &Line, cursor: i64, clock: &Clock) -> Result<()> {
        let from = Actor::new(NAME, "you");
        if !self.section.text_topic.is_empty() && line.topic == self.section.text_topic.expose() {
            return if line.time < cursor {
                Ok(())
            } else {
                inbox::accept(bridge, &line.id, &line.as_message(from, clock))
            };
        }
        // The token is also the press's key, so it works once however often it is posted.
        let token = line.message.trim();
        let pressed = presses::press(bridge, &from, token, token, &Default::default()).await;
        ensure!(!pressed.is_lost, "{}", pressed.toast);
        let Some(card) = pressed.card else {
            tracing::warn!("ntfy: ignored a message on the reply topic that is not a live token");
            return Ok(());
        };
        bridge.work(|work| {
            work.db.spend_token(NAME, token)?;
            if pressed.worked {
                return Ok(());
            }
            alerts::post(
                work,
                Message { from: from.clone(), ..Message::default() }.answer(Card::notice(&pressed.toast)),
            )?;
            // The tap dismissed the notification and spent that button, so an open card comes again.
            match work.db.card(card)? {
                Some(Card { closed: false, .. }) => work.db.redraw_copy(card, NAME, None),
                _ => Ok(()),
            }
        })
    }
}
