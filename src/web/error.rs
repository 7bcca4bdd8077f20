//! A refusal as an HTTP answer: JSON for programs, a page for people.

use crate::{bridge::is_storage_fault, model::Refusal};
use axum::{
    Json,
    http::{HeaderMap, StatusCode, header::ACCEPT},
    response::{IntoResponse, Response},
};
use serde_json::json;

#[derive(Clone)]
pub struct Error(pub StatusCode, pub String);

pub type Result<T> = std::result::Result<T, Error>;

impl<E: Into<anyhow::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        let error = error.into();
        let status = match error.downcast_ref() {
            Some(Refusal::Unknown(_)) => StatusCode::NOT_FOUND,
            Some(Refusal::TooLate(_)) => StatusCode::CONFLICT,
            None if is_storage_fault(&error) => StatusCode::SERVICE_UNAVAILABLE,
            None => StatusCode::BAD_REQUEST,
        };
        Self(status, format!("{error:#}"))
    }
}

impl IntoResponse for Error {
    /// The error travels with the response, so that the guard can turn it into a page.
    fn into_response(self) -> Response {
        (self.0, axum::Extension(self.clone()), Json(json!({ "error": self.1 }))).into_response()
    }
}

pub fn wants_page(headers: &HeaderMap) -> bool {
    headers.get(ACCEPT).is_some_and(|accept| accept.as_bytes().starts_with(b"text/html"))
}

pub async fn no_route() -> Error {
    Error(StatusCode::NOT_FOUND, "There is nothing at this address.".into())
}
