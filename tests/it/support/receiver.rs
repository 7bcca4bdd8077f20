//! A webhook's far end. It verifies with the independent `standardwebhooks` crate.

use super::{Value, faults::Faults, lock, serve, wait_for};
use axum::{
    Router,
    extract::State,
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Response},
};
use std::sync::{Arc, Mutex};

pub const SECRET: &str = "whsec_AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=";

#[derive(Clone)]
pub struct Post {
    pub headers: HeaderMap,
    pub body: String,
    pub is_taken: bool,
}

impl Post {
    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    pub fn verifies(&self, secret: &str) -> bool {
        standardwebhooks::Webhook::new(secret).unwrap().verify(self.body.as_bytes(), &self.headers).is_ok()
    }

    pub fn event(&self) -> Value {
        assert!(self.verifies(SECRET));
        serde_json::from_str(&self.body).unwrap()
    }
}

#[derive(Default)]
struct Server {
    posts: Mutex<Vec<Post>>,
    refusal: Mutex<Option<(StatusCode, HeaderMap)>>,
    faults: Faults,
}

pub struct Receiver {
    pub url: String,
    server: Arc<Server>,
}

impl Receiver {
    pub fn start() -> Self {
        let server = Arc::new(Server::default());
        Self { url: serve(Router::new().fallback(take).with_state(server.clone())), server }
    }

    pub fn config(&self, name: &str, more: &str) -> String {
        format!("[[webhook]]\nname = '{name}'\nurl = '{}/in'\nsecret = '{SECRET}'\n{more}\n", self.url)
    }

    pub fn faults(&self) -> &Faults {
        &self.server.faults
    }

    pub fn answer(&self, status: u16, headers: &[(&str, &str)]) {
        let headers = headers.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap())).collect();
        *lock(&self.server.refusal) = (status != 200).then(|| (StatusCode::from_u16(status).unwrap(), headers));
    }

    pub fn posts(&self) -> Vec<Post> {
        lock(&self.server.posts).clone()
    }

    /// The newest event of that type that was answered with 200.
    #[track_caller]
    pub fn taken(&self, kind: &str) -> Post {
        wait_for(kind, || self.posts().into_iter().rfind(|post| post.is_taken && post.event()["type"] == kind))
    }
}

async fn take(State(server): State<Arc<Server>>, headers: HeaderMap, body: String) -> Response {
    if let Some(fault) = server.faults.take("post") {
        return fault.respond().await;
    }
    let refusal = lock(&server.refusal).clone();
    lock(&server.posts).push(Post { headers, body, is_taken: refusal.is_none() });
    refusal.unwrap_or_default().into_response()
}
