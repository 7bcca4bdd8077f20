//! What the pages' forms do.

use super::{
    Shared, Site,
    auth::Caller,
    cards::CHANNEL,
    error::{Error, Result, wants_page},
    templates::note_page,
};
use crate::{
    config::say,
    ipc::calls,
    model::{Actor, Filled, Message, random_id},
};
use axum::{
    Extension, Form, Json,
    extract::{Multipart, Path, State, multipart::MultipartError},
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Response},
};
use serde_json::json;

const QUESTIONS: usize = 100;
const FILES: usize = 10;

fn done(site: &Site, headers: &HeaderMap, note: &str) -> Response {
    if wants_page(headers) {
        note_page(&site.bridge.config(), note, false)
    } else {
        Json(json!({ "note": note })).into_response()
    }
}

pub async fn press(
    State(site): Shared,
    Extension(caller): Extension<Caller>,
    headers: HeaderMap,
    Form(fields): Form<Vec<(String, String)>>,
) -> Result<Response> {
    let all = |name: String| fields.iter().filter(move |field| field.0 == name).map(|field| field.1.as_str());
    let one = |name: &str| all(name.into()).next().unwrap_or_default().to_owned();
    let answer = |at| {
        let options = all(format!("choice_{at}")).filter_map(|option| option.parse().ok());
        (options.collect(), one(&format!("words_{at}")))
    };
    let filled = Filled { reason: one("reason"), answers: (0..QUESTIONS).map(answer).collect() };
    let by = Actor::new(CHANNEL, caller.actor().name);
    let pressed = site.bridge.press(&by, &one("token"), &random_id(16), &filled).await;
    match pressed.worked {
        true => Ok(done(&site, &headers, &pressed.toast)),
        false => Err(Error(
            if pressed.is_lost { StatusCode::SERVICE_UNAVAILABLE } else { StatusCode::CONFLICT },
            pressed.toast,
        )),
    }
}

pub async fn reply(
    State(site): Shared,
    Extension(caller): Extension<Caller>,
    Path(session): Path<String>,
    headers: HeaderMap,
    mut form: Multipart,
) -> Result<Response> {
    let config = site.bridge.config();
    let too_big =
        || Error(StatusCode::PAYLOAD_TOO_LARGE, say!(config, "file_too_big", limit = config.files.max_megabytes));
    let unreadable =
        |error: MultipartError| if error.status() == StatusCode::PAYLOAD_TOO_LARGE { too_big() } else { error.into() };
    let mut message = Message { from: caller.actor(), ..Message::default() };
    while let Some(field) = form.next_field().await.map_err(unreadable)? {
        let name = field.file_name().map(str::to_owned);
        let bytes = field.bytes().await.map_err(unreadable)?;
        match name {
            None => message.text = String::from_utf8_lossy(&bytes).into(),
            // A file input with nothing chosen.
            Some(name) if name.is_empty() && bytes.is_empty() => {}
            Some(_) if bytes.len() > config.files.limit() => return Err(too_big()),
            Some(_) if message.images.len() + message.files.len() == FILES => {
                return Err(Error(StatusCode::BAD_REQUEST, say!(config, "too_many_files", limit = FILES)));
            }
            Some(name) => match site.bridge.save_file(&name, &bytes)? {
                (path, true) => message.images.push(path),
                (path, false) => message.files.push(path),
            },
        }
    }
    let reply = calls::send(&site.bridge, &session, message, Default::default()).await?;
    let note = reply["note"].as_str().unwrap_or_default();
    // As an error, so that the page keeps the text in its box.
    if reply["state"] == "failed" {
        Err(Error(StatusCode::CONFLICT, note.into()))
    } else {
        Ok(done(&site, &headers, note))
    }
}
