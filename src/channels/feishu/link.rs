//! One long connection: opening it, keeping it alive, and acknowledging what comes.

use super::{
    api::{Api, Failure},
    events::Event,
    frame::{CONTROL, Frame, Joiner},
};
use crate::channels::{SendError, inbox::clock::Clock};
use base64::prelude::*;
use futures_util::{SinkExt, StreamExt};
use prost::Message as _;
use serde_json::{Value, json};
use std::time::Duration;
use tokio::time::{Instant, sleep_until, timeout};
use tokio_tungstenite::{
    WebSocketStream,
    tungstenite::{
        Message,
        handshake::client::generate_key,
        protocol::{Role, WebSocketConfig},
    },
};

const STEP_WITHIN: Duration = Duration::from_secs(15);

pub struct Link {
    socket: WebSocketStream<reqwest::Upgraded>,
    service: i32,
    clock: Clock,
    joiner: Joiner,
    ping_every: Duration,
    ping_at: Instant,
    heard_at: Instant,
}

fn lost(why: impl std::fmt::Display) -> SendError {
    SendError::later(format!("the connection to Feishu was lost: {why}"))
}

impl Link {
    /// The upgrade goes through the HTTP client, so that it takes the same proxy and certificates.
    pub async fn open(api: &Api) -> Result<Self, SendError> {
        let endpoint = api.endpoint().await?;
        let url =
            url::Url::parse(&endpoint["URL"].as_str().unwrap_or_default().replacen("ws", "http", 1)).map_err(lost)?;
        let service =
            url.query_pairs().find(|pair| pair.0 == "service_id").and_then(|pair| pair.1.parse().ok()).unwrap_or(0);
        let headers = [
            ("connection", "Upgrade"),
            ("upgrade", "websocket"),
            ("sec-websocket-version", "13"),
            ("sec-websocket-key", &generate_key()),
        ];
        let request =
            headers.into_iter().fold(api.client.get(url), |request, (name, value)| request.header(name, value));
        let response = timeout(STEP_WITHIN, request.send()).await.map_err(lost)?.map_err(Failure::from)?;
        if response.status() != 101 {
            return Err(refusal(&response));
        }
        let clock = Clock::of(&response);
        let limits = WebSocketConfig::default().read_buffer_size(4096).max_message_size(Some(4 << 20));
        let socket = WebSocketStream::from_raw_socket(
            response.upgrade().await.map_err(Failure::from)?,
            Role::Client,
            Some(limits),
        )
        .await;
        let now = Instant::now();
        let mut link = Self {
            socket,
            service,
            clock,
            joiner: Joiner::default(),
            ping_every: Duration::from_secs(120),
            ping_at: now,
            heard_at: now,
        };
        link.adopt(&endpoint["ClientConfig"]);
        Ok(link)
    }

    fn adopt(&mut self, client_config: &Value) {
        if let Some(seconds) = client_config["PingInterval"].as_u64().filter(|seconds| *seconds > 0) {
            self.ping_every = Duration::from_secs(seconds.min(600));
            self.ping_at = self.ping_at.min(Instant::now() + self.ping_every);
        }
    }

    async fn write(&mut self, frame: &Frame) -> Result<(), SendError> {
        timeout(STEP_WITHIN, self.socket.send(Message::binary(frame.encode_to_vec())))
            .await
            .map_err(lost)?
            .map_err(lost)
    }

    /// The next event, with the frame to acknowledge it by.
    pub async fn next(&mut self) -> Result<(Frame, Event), SendError> {
        loop {
            let message = tokio::select! {
                message = self.socket.next() => message.ok_or_else(|| lost("closed"))?.map_err(lost)?,
                () = sleep_until(self.heard_at + self.ping_every * 2 + Duration::from_secs(1)) => return Err(lost("two pings got no answer")),
                () = sleep_until(self.ping_at) => {
                    self.ping_at = Instant::now() + self.ping_every;
                    self.write(&Frame::ping(self.service)).await?;
                    continue;
                }
            };
            self.heard_at = Instant::now();
            let Message::Binary(bytes) = message else { continue };
            let Ok(mut frame) = Frame::decode(bytes) else { continue };
            let Some(payload) = self.joiner.take(&mut frame) else { continue };
            let payload = serde_json::from_slice(&payload).unwrap_or_default();
            match frame.method {
                CONTROL if frame.header("type") == Some("pong") => self.adopt(&payload),
                CONTROL => {}
                _ => return Ok((frame, Event::read(payload, self.clock))),
            }
        }
    }

    /// An error has Feishu push the event again.
    pub async fn acknowledge(
        &mut self,
        mut frame: Frame,
        answer: anyhow::Result<Option<Value>>,
    ) -> Result<(), SendError> {
        let payload = match answer {
            Ok(Some(answer)) => json!({ "code": 200, "data": BASE64_STANDARD.encode(answer.to_string()) }),
            Ok(None) => json!({ "code": 200 }),
            Err(_) => json!({ "code": 500 }),
        };
        frame.payload = Some(payload.to_string().into());
        self.write(&frame.with("biz_rt", &self.heard_at.elapsed().as_millis().to_string())).await
    }
}

fn refusal(response: &reqwest::Response) -> SendError {
    let header = |name: &str| response.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let (why, wait) = match (header("handshake-status"), header("handshake-autherrcode")) {
        (_, "1000040350") => ("the app has too many connections: stop the other programs that use it".into(), 60),
        ("403", _) => (format!("Feishu forbids the connection: {}", header("handshake-msg")), 60),
        _ => (format!("Feishu refused the connection: {} {}", response.status(), header("handshake-msg")), 0),
    };
    SendError::Later { why, after: Some(Duration::from_secs(wait)) }
}
