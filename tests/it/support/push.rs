//! A browser's push service, with that browser's keys. It holds a sender to RFC 8030's rules.

use super::{Rig, Run, Value, json, lock, serve, source, tool, wait_for};
use axum::{
    Router,
    body::Bytes,
    http::{HeaderMap, StatusCode},
};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use std::sync::{Arc, Mutex};

const PRIVATE_KEY: [u8; 32] = [7; 32];
const AUTH_SECRET: [u8; 16] = [9; 16];

#[derive(Default)]
struct Service {
    unread: Vec<(String, Bytes)>,
    refusal: Option<StatusCode>,
    refused: usize,
}

pub struct PushService {
    pub url: String,
    service: Arc<Mutex<Service>>,
}

impl PushService {
    pub fn start() -> Self {
        let service = Arc::new(Mutex::new(Service::default()));
        let own = service.clone();
        let take = async move |headers: HeaderMap, body: Bytes| {
            let (header, mut service) =
                (|name| headers.get(name).map_or("", |value| value.to_str().unwrap()), lock(&own));
            let is_topic = header("topic").len() <= 32 && BASE64.decode(header("topic")).is_ok();
            match service.refusal {
                _ if body.len() > 4096 => StatusCode::PAYLOAD_TOO_LARGE,
                _ if header("ttl").parse::<u32>().is_err()
                    || header("content-encoding") != "aes128gcm"
                    || !is_topic =>
                {
                    StatusCode::BAD_REQUEST
                }
                Some(status) => {
                    service.refused += 1;
                    status
                }
                None => {
                    service.unread.push((header("authorization").into(), body));
                    StatusCode::CREATED
                }
            }
        };
        Self { url: serve(Router::new().fallback(take)), service }
    }

    /// As `PushSubscription.toJSON()` gives it.
    pub fn subscription(&self) -> Value {
        let key = p256::ecdsa::SigningKey::from_slice(&PRIVATE_KEY).unwrap().verifying_key().to_encoded_point(false);
        let keys = json!({ "p256dh": BASE64.encode(key), "auth": BASE64.encode(AUTH_SECRET) });
        json!({ "endpoint": format!("{}/send/secret-path", self.url), "keys": keys })
    }

    pub fn refuse(&self, status: Option<u16>) {
        lock(&self.service).refusal = status.map(|status| StatusCode::from_u16(status).unwrap());
    }

    pub fn refused(&self) -> usize {
        lock(&self.service).refused
    }

    /// The oldest push that has not been read, decrypted, with the claims that it was signed with.
    #[track_caller]
    pub fn next(&self, rig: &Rig) -> (Value, Value) {
        let take =
            || Some(&mut lock(&self.service).unread).filter(|unread| !unread.is_empty()).map(|unread| unread.remove(0));
        let (authorization, body) = wait_for("a push", take);
        let mut python = rig.command(tool("python/bin/python"));
        python.arg(source("tests/tools/read_push.py")).args([
            hex::encode(PRIVATE_KEY),
            hex::encode(AUTH_SECRET),
            authorization,
        ]);
        let mut read: Value = serde_json::from_str(&Run::start(&mut python, &body).end().ok()).unwrap();
        (read["push"].take(), read["claims"].take())
    }
}
