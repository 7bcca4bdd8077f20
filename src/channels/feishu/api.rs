//! Feishu's REST calls, its token, and its error codes.

use crate::{
    channels::SendError,
    config,
    model::{Time, now},
    net,
};
use reqwest::{
    Method, RequestBuilder, Response,
    multipart::{Form, Part},
};
use serde_json::{Value, json};
use std::time::Duration;
use tokio::sync::Mutex;

pub const NO_SCOPE: i64 = 99991672;
const STALE_TOKEN: &[i64] = &[99991661, 99991663, 99991664, 99991665, 99991671];
const CALL_WITHIN: Duration = Duration::from_secs(20);
pub const TRANSFER_WITHIN: Duration = Duration::from_secs(300);

pub struct Api {
    pub client: reqwest::Client,
    section: config::Feishu,
    /// With when to renew it, by the wall clock: that one runs on while a laptop sleeps.
    token: Mutex<Option<(String, Time)>>,
}

pub enum Failure {
    Code(i64, String),
    Other(SendError),
}

impl From<reqwest::Error> for Failure {
    fn from(error: reqwest::Error) -> Self {
        Self::Other(SendError::later(format!("cannot reach Feishu: {}", net::cause(&error))))
    }
}

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        Self::Other(error.into())
    }
}

impl From<Failure> for SendError {
    fn from(failure: Failure) -> Self {
        let (code, message) = match failure {
            Failure::Code(code, message) => (code, message),
            Failure::Other(error) => return error,
        };
        let (mend, wait) = match code {
            1000040351 => (
                "wrong domain: api_url is https://open.feishu.cn for a Feishu app and https://open.larksuite.com for a Lark app",
                60,
            ),
            10003 | 10015 | 514 => ("check app_id and app_secret", 60),
            10014 => ("the app is disabled or not published, or app_secret is wrong", 60),
            NO_SCOPE => ("a scope is missing: `hailer doctor` names it", 30),
            99991401 => ("this machine's address is not on the app's IP allow-list", 60),
            99991403 => ("the tenant's monthly quota of calls is used up", 1800),
            // These may concern only the chat of an old card, so other cards do not wait.
            230002 => ("add the bot to that group", 0),
            230006 => ("enable the app's bot, then publish a version", 0),
            230013 => ("add yourself to the app's availability range", 0),
            230053 => ("you stopped the bot: open its chat and allow its messages", 0),
            230049 => ("it is still being sent", 0),
            230001 | 230011 | 230022 | 230025 | 230028 | 230031 | 230099 | 234000..235000 => {
                return Self::Rejected(format!("{code} {message}"));
            }
            _ => return Self::Refused(format!("Feishu answered {code} {message}")),
        };
        let after = (wait > 0).then(|| Duration::from_secs(wait));
        Self::Later { why: format!("Feishu answered {code} {message}; {mend}"), after }
    }
}

/// Failure is a nonzero `code` in the body, whatever the HTTP status.
pub async fn read(response: Response) -> Result<Value, Failure> {
    let (status, reset) = (response.status(), net::retry_after(&response, "x-ogw-ratelimit-reset"));
    let body: Value = serde_json::from_slice(&response.bytes().await?).unwrap_or_default();
    match body["code"].as_i64() {
        Some(0) => Ok(body),
        Some(99991400 | 230020) => Err(Failure::Other(SendError::Later {
            why: "Feishu asks to slow down".into(),
            after: reset.or(Some(Duration::from_secs(1))),
        })),
        Some(code) if status.is_server_error() && !STALE_TOKEN.contains(&code) => {
            Err(Failure::Other(SendError::later(format!("Feishu answered {status} ({code})"))))
        }
        Some(code) => Err(Failure::Code(code, crate::model::text::clip(body["msg"].as_str().unwrap_or_default(), 300))),
        None if status == 413 => Err(Failure::Code(230025, "too large".into())),
        None => Err(Failure::Other(SendError::later(format!("Feishu or a proxy answered {status}")))),
    }
}

impl Api {
    pub fn new(section: &config::Feishu) -> anyhow::Result<Self> {
        let client = net::client(&section.api_url, section.proxy.as_ref())?.http1_only().build()?;
        Ok(Self { client, section: section.clone(), token: Mutex::default() })
    }

    async fn post_plain(&self, path: &str, body: Value) -> Result<Value, Failure> {
        read(
            self.client
                .post(self.section.api_url.join(path))
                .header("locale", "zh")
                .json(&body)
                .timeout(CALL_WITHIN)
                .send()
                .await?,
        )
        .await
    }

    /// Where to open the long connection. The address holds a ticket, so it is never logged.
    pub async fn endpoint(&self) -> Result<Value, Failure> {
        let login = json!({ "AppID": self.section.app_id, "AppSecret": self.section.app_secret.expose() });
        Ok(self.post_plain("/callback/ws/endpoint", login).await?["data"].take())
    }

    pub async fn token(&self) -> Result<String, Failure> {
        let mut held = self.token.lock().await;
        if let Some((token, _)) = held.as_ref().filter(|(_, renew_at)| now() < *renew_at) {
            return Ok(token.clone());
        }
        let login = json!({ "app_id": self.section.app_id, "app_secret": self.section.app_secret.expose() });
        let body = self.post_plain("/open-apis/auth/v3/tenant_access_token/internal", login).await?;
        let token = body["tenant_access_token"].as_str().unwrap_or_default().to_owned();
        let life = body["expire"].as_u64().unwrap_or(0).min(7200);
        *held = Some((token.clone(), now() + Duration::from_secs(life.saturating_sub(300).max(life / 2))));
        Ok(token)
    }

    /// Makes a call with the token, and once more with a new one if that was stale.
    pub async fn signed<T, F>(
        &self,
        method: Method,
        path: &str,
        fill: impl Fn(RequestBuilder) -> RequestBuilder,
        take: impl Fn(Response) -> F,
    ) -> Result<T, Failure>
    where
        F: Future<Output = Result<T, Failure>>,
    {
        let url = self.section.api_url.join(&format!("/open-apis{path}"));
        let attempt = || async {
            let request =
                self.client.request(method.clone(), &url).bearer_auth(self.token().await?).timeout(CALL_WITHIN);
            take(fill(request).send().await?).await
        };
        match attempt().await {
            Err(Failure::Code(code, _)) if STALE_TOKEN.contains(&code) => {}
            done => return done,
        }
        self.token.lock().await.take();
        attempt().await
    }

    pub async fn call(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Value, Failure> {
        let fill = |request: RequestBuilder| body.into_iter().fold(request, RequestBuilder::json);
        Ok(self.signed(method, path, fill, read).await?["data"].take())
    }

    /// Returns the image's key.
    pub async fn upload_image(&self, bytes: &[u8]) -> Result<String, Failure> {
        let fill = |request: RequestBuilder| {
            let image = Part::bytes(bytes.to_vec()).file_name("image");
            request.timeout(TRANSFER_WITHIN).multipart(Form::new().text("image_type", "message").part("image", image))
        };
        let answer = self.signed(Method::POST, "/im/v1/images", fill, read).await?;
        Ok(answer["data"]["image_key"].as_str().unwrap_or_default().into())
    }

    /// Returns the file's key. With its length in milliseconds, it is a voice note.
    pub async fn upload(&self, name: &str, bytes: &[u8], duration: Option<u64>) -> Result<String, Failure> {
        let fill = |request: RequestBuilder| {
            let form = match duration {
                Some(duration) => Form::new().text("file_type", "opus").text("duration", duration.to_string()),
                None => Form::new().text("file_type", "stream"),
            };
            let file = Part::bytes(bytes.to_vec()).file_name(name.to_owned());
            request.timeout(TRANSFER_WITHIN).multipart(form.text("file_name", name.to_owned()).part("file", file))
        };
        Ok(self.signed(Method::POST, "/im/v1/files", fill, read).await?["data"]["file_key"]
            .as_str()
            .unwrap_or_default()
            .into())
    }
}
