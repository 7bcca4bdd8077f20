//! A refusal as an HTTP answer: JSON for programs, a page for people.

use crate::{
    bridge::is_storage_fault,
    model::{OutOfScope, Refusal},
};
use axum::{
    Json,
    http::{
        HeaderMap, StatusCode,
        header::{ACCEPT, ALLOW, CONTENT_TYPE},
    },
    response::{IntoResponse, Response},
};

#[derive(Clone)]
pub struct Error(pub StatusCode, pub String);

#[derive(serde::Serialize, schemars::JsonSchema)]
#[schemars(rename = "Error")]
pub struct Body {
    error: String,
}

pub type Result<T> = std::result::Result<T, Error>;

impl<E: Into<anyhow::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        let error = error.into();
        let status = match error.downcast_ref() {
            Some(Refusal::Unknown(_)) => StatusCode::NOT_FOUND,
            Some(Refusal::TooLate(_)) => StatusCode::CONFLICT,
            Some(Refusal::Unavailable(_)) => StatusCode::SERVICE_UNAVAILABLE,
            Some(Refusal::Unconfirmed(_)) => StatusCode::PRECONDITION_REQUIRED,
            Some(Refusal::NeedsCode(_)) => StatusCode::LOCKED,
            None if error.is::<OutOfScope>() => StatusCode::FORBIDDEN,
            None if is_storage_fault(&error) => StatusCode::SERVICE_UNAVAILABLE,
            None => StatusCode::BAD_REQUEST,
        };
        Self(status, format!("{error:#}"))
    }
}

impl IntoResponse for Error {
    /// The error travels with the response, so that the guard can turn it into a page.
    fn into_response(self) -> Response {
        (self.0, axum::Extension(self.clone()), Json(Body { error: self.1 })).into_response()
    }
}

/// Gives the refusals that axum makes by itself, in plain text or with no body, the form of our own.
pub async fn in_our_form(response: Response) -> Response {
    let status = response.status();
    let is_json =
        response.headers().get(CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/json"));
    if !status.is_client_error() || is_json {
        return response;
    }
    let (head, body) = response.into_parts();
    let said = axum::body::to_bytes(body, 4096).await.unwrap_or_default();
    let why = match status {
        StatusCode::METHOD_NOT_ALLOWED => "This address does not take that method.".into(),
        StatusCode::PAYLOAD_TOO_LARGE => "The request's body is too large.".into(),
        _ if said.is_empty() => status.to_string(),
        _ => String::from_utf8_lossy(&said).into_owned(),
    };
    let mut response = Error(status, why).into_response();
    response.headers_mut().extend(head.headers.get(ALLOW).map(|methods| (ALLOW, methods.clone())));
    response
}

pub fn wants_page(headers: &HeaderMap) -> bool {
    headers.get(ACCEPT).is_some_and(|accept| accept.as_bytes().starts_with(b"text/html"))
}

pub async fn no_route() -> Error {
    Error(StatusCode::NOT_FOUND, "There is nothing at this address.".into())
}
