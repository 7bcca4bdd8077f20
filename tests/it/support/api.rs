//! A program that uses hailer's HTTP API.

use super::{RUNTIME, Rig, Value, lock};
use reqwest::{Method, RequestBuilder, header::HeaderMap};
use std::sync::{Arc, Mutex};

pub struct Api {
    pub url: String,
    pub token: String,
    client: reqwest::Client,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Answer {
    pub fn to(request: RequestBuilder) -> Self {
        RUNTIME.block_on(async {
            let response = request.send().await.unwrap();
            let (status, headers) = (response.status().as_u16(), response.headers().clone());
            Self { status, headers, text: response.text().await.unwrap() }
        })
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text);
        serde_json::from_str(&self.text).unwrap()
    }
}

impl Api {
    pub fn of(rig: &Rig) -> Self {
        Self {
            url: rig.json(&["status"])["web"].as_str().unwrap().into(),
            token: rig.run(&["tokens", "create", "script"]).ok().trim().into(),
            client: reqwest::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none()).build().unwrap(),
        }
    }

    pub fn anonymous(&self, method: &str, path: &str) -> RequestBuilder {
        self.client.request(method.parse::<Method>().unwrap(), format!("{}{path}", self.url))
    }

    pub fn signed(&self, method: &str, path: &str) -> RequestBuilder {
        self.anonymous(method, path).bearer_auth(&self.token)
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        Answer::to(self.signed("GET", &format!("/api/v1{path}"))).ok()
    }

    pub fn post(&self, path: &str, body: Value) -> Answer {
        Answer::to(self.signed("POST", &format!("/api/v1{path}")).json(&body))
    }

    /// Opens a stream, and gives what has come over it so far.
    pub fn stream(&self, request: RequestBuilder) -> impl Fn() -> String + use<> {
        let text = Arc::new(Mutex::new(String::new()));
        let (mut response, filled) = (RUNTIME.block_on(async { request.send().await.unwrap() }), text.clone());
        RUNTIME.spawn(async move {
            while let Ok(Some(chunk)) = response.chunk().await {
                lock(&filled).push_str(&String::from_utf8_lossy(&chunk));
            }
        });
        move || lock(&text).clone()
    }
}
