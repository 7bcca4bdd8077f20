//! The ways in which a server lets its client down.

use super::lock;
use axum::{
    body::Body,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use std::sync::Mutex;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// Each double words this its own service's way.
    TooMany,
    Conflict,
    /// A refusal that hailer has never heard of, also in the service's own way.
    Refused,
    BadGateway,
    Reset,
    Hang,
    /// The call is carried out at once, and answered after a moment. Only Telegram's double can.
    Late,
}

#[derive(Default)]
pub struct Faults {
    planned: Mutex<Vec<(&'static str, Fault)>>,
    lasting: Mutex<Option<(&'static str, Fault)>>,
    by_text: Mutex<Option<(&'static str, Fault)>>,
    failures: Mutex<usize>,
}

impl Faults {
    /// The next call whose name holds `call` fails, once.
    pub fn once(&self, call: &'static str, fault: Fault) {
        lock(&self.planned).push((call, fault));
    }

    pub fn keep_failing(&self, call: &'static str, fault: Fault) {
        *lock(&self.lasting) = Some((call, fault));
    }

    /// Every call fails whose arguments hold `text`.
    pub fn keep_failing_on(&self, text: &'static str, fault: Fault) {
        *lock(&self.by_text) = Some((text, fault));
    }

    pub fn mend(&self) {
        (*lock(&self.lasting), *lock(&self.by_text)) = (None, None);
    }

    /// How many calls a channel's double has failed.
    pub fn failures(&self) -> usize {
        *lock(&self.failures)
    }

    pub fn take_for(&self, call: &str, arguments: &str) -> Option<Fault> {
        let by_text = lock(&self.by_text).filter(|(text, _)| arguments.contains(text)).map(|(_, fault)| fault);
        self.take(call).or(by_text).inspect(|_| *lock(&self.failures) += 1)
    }

    pub fn are_spent(&self) -> bool {
        lock(&self.planned).is_empty()
    }

    pub fn take(&self, call: &str) -> Option<Fault> {
        let mut planned = lock(&self.planned);
        let once = planned.iter().position(|(name, _)| call.contains(name)).map(|index| planned.remove(index));
        once.or(lock(&self.lasting).filter(|(name, _)| call.contains(name))).map(|(_, fault)| fault)
    }
}

impl Fault {
    pub async fn respond(self) -> Response {
        match self {
            Self::Hang => std::future::pending().await,
            Self::Reset => {
                let broken = futures_util::stream::iter([Err::<Vec<u8>, _>(std::io::Error::other("reset"))]);
                Body::from_stream(broken).into_response()
            }
            _ => (StatusCode::BAD_GATEWAY, "<html>502 Bad Gateway</html>").into_response(),
        }
    }
}

/// A call's arguments, whether it came as JSON or as a form, with any files by field name.
pub async fn arguments(request: axum::extract::Request) -> (super::Value, Vec<(String, Vec<u8>)>) {
    use axum::extract::{FromRequest, Multipart};
    let is_form = request.headers().get("content-type").is_some_and(|kind| kind.as_bytes().starts_with(b"multipart"));
    if !is_form {
        let body = axum::body::to_bytes(request.into_body(), usize::MAX).await.unwrap_or_default();
        return (serde_json::from_slice(&body).unwrap_or(super::json!({})), Vec::new());
    }
    let mut form = Multipart::from_request(request, &()).await.unwrap();
    let (mut fields, mut files) = (super::json!({}), Vec::new());
    while let Ok(Some(field)) = form.next_field().await {
        let (name, file) = (field.name().unwrap().to_owned(), field.file_name().map(str::to_owned));
        let bytes = field.bytes().await.unwrap_or_default();
        match file {
            Some(file) => files.push((file, bytes.to_vec())),
            None => {
                fields[name] = serde_json::from_slice(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into())
            }
        }
    }
    (fields, files)
}
