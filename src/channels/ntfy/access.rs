//! Finding out who may read and write each topic, for `doctor` and `setup`.

use super::{CALL_WITHIN, Ntfy, unreachable};
use crate::config::{self, Secret};
use anyhow::{Result, bail, ensure};
use reqwest::{Method, RequestBuilder};
use serde_json::Value;

const BAD_PRIORITY: u64 = 40007;

#[derive(Clone, Copy)]
enum Who {
    Hailer,
    Anyone,
}

impl Ntfy {
    pub async fn check_access(&self) -> Result<String> {
        let config::Ntfy { server, topic, reply_topic, text_topic, .. } = &self.section;
        let mend = "check token, or user and password, and what that user may do on the server";
        ensure!(self.may_write(Who::Hailer, topic).await?, "hailer may not write to topic: {mend}");
        let mut found = format!("{} answers", server.0);
        if reply_topic.is_empty() {
            found += "; with no reply_topic there are no buttons";
        } else {
            ensure!(self.may_read(Who::Hailer, reply_topic).await?, "hailer may not read reply_topic: {mend}");
            ensure!(
                self.may_write(Who::Anyone, reply_topic).await?,
                "buttons cannot work, since they carry no login: on the server, run \
                 `ntfy access everyone REPLY_TOPIC write-only`"
            );
        }
        if !text_topic.is_empty() {
            ensure!(
                !self.may_write(Who::Anyone, text_topic).await?,
                "anyone can write to text_topic, and so instruct your agents: restrict it on the server"
            );
            ensure!(self.may_read(Who::Hailer, text_topic).await?, "hailer may not read text_topic: {mend}");
            if self.may_read(Who::Anyone, text_topic).await? {
                found += "; text_topic can be read without a login";
            }
        }
        Ok(found)
    }

    fn request_as(&self, who: Who, method: Method, path: &str) -> RequestBuilder {
        match who {
            Who::Hailer => self.request(method, path),
            Who::Anyone => self.client.request(method, self.section.server.join(path)),
        }
    }

    async fn may_read(&self, who: Who, topic: &Secret) -> Result<bool> {
        is_let_in(self.request_as(who, Method::GET, &format!("/{}/auth", topic.expose()))).await
    }

    /// The server checks the right to write before it reads the priority, so nothing is published. Should one take
    /// it all the same, its text is a command that no agent sees.
    async fn may_write(&self, who: Who, topic: &Secret) -> Result<bool> {
        let request = self.request_as(who, Method::POST, &format!("/{}", topic.expose()));
        is_let_in(request.header("X-Priority", "not-a-priority").header("Cache", "no").body("/help")).await
    }
}

/// Any unclear answer is an error: a server that is down has not shown that a topic is closed.
async fn is_let_in(request: RequestBuilder) -> Result<bool> {
    let response = request.timeout(CALL_WITHIN).send().await.map_err(unreachable)?;
    let status = response.status().as_u16();
    let body: Value = response.json().await.unwrap_or_default();
    match (status, body["code"].as_u64()) {
        (200, _) if body.is_object() => Ok(true),
        (_, Some(BAD_PRIORITY)) => Ok(true),
        (401 | 403, _) => Ok(false),
        (_, Some(code)) => bail!("ntfy answered {status} ({code}) {}", body["error"].as_str().unwrap_or_default()),
        _ => bail!("the server answered {status}, and not as ntfy does: check `server`"),
    }
}
