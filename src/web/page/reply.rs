//! The reply box: words and files for the agent, the chat's commands, and speech.

use super::visit::Visit;
use crate::{
    bridge::{presses::BUTTON_LANE, replies},
    channels,
    config::say,
    model::{INBOX, Manner, Message, PAGE_CHANNEL, ReplyState},
    verbs,
    verbs::Verb,
    web::error::{Error, Result},
};
use anyhow::{Context, anyhow};
use axum::{
    Form, Json,
    extract::{Multipart, Path, multipart::MultipartError},
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde_json::json;

const FILES: usize = 10;

/// Its files are saved.
async fn read(visit: &Visit, mut form: Multipart) -> Result<Message> {
    let config = visit.bridge.config();
    let too_big =
        || Error(StatusCode::PAYLOAD_TOO_LARGE, say!(config, "file_too_big", limit = config.files.max_megabytes));
    let unreadable =
        |error: MultipartError| if error.status() == StatusCode::PAYLOAD_TOO_LARGE { too_big() } else { error.into() };
    let mut message = Message { from: visit.visitor.actor(), ..Message::default() };
    while let Some(field) = form.next_field().await.map_err(unreadable)? {
        let name = field.file_name().map(str::to_owned);
        let bytes = field.bytes().await.map_err(unreadable)?;
        match name {
            None => message.text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n"),
            // A file input with nothing chosen.
            Some(name) if name.is_empty() && bytes.is_empty() => {}
            Some(_) if bytes.len() > config.files.limit() => return Err(too_big()),
            Some(_) if message.images.len() + message.files.len() == FILES => {
                return Err(Error(StatusCode::BAD_REQUEST, say!(config, "too_many_files", limit = FILES)));
            }
            Some(name) => match replies::save_file(&visit.bridge, &name, &bytes)? {
                (path, true) => message.images.push(path),
                (path, false) => message.files.push(path),
            },
        }
    }
    Ok(message)
}

pub async fn send(visit: Visit, Path(session): Path<String>, form: Multipart) -> Result<Response> {
    let message = read(&visit, form).await?;
    if channels::command_in(&message).is_some() {
        return give(&visit, Some(session), message);
    }
    let (bridge, send) =
        (visit.bridge.clone(), verbs::Send { session, text: message.text.clone(), manner: Manner::Now });
    let reply = tokio::spawn(async move { send.run(&bridge, &message.into()).await }).await??;
    // As an error, so that the page keeps the text in its box.
    if reply.state == ReplyState::Failed {
        return Err(Error(StatusCode::CONFLICT, reply.note));
    }
    visit.done(&reply.note, None)
}

#[derive(serde::Deserialize)]
pub struct Command {
    session: Option<String>,
    name: String,
    #[serde(default)]
    words: String,
}

pub async fn command(visit: Visit, Form(Command { session, name, words }): Form<Command>) -> Result<Response> {
    let message = Message { text: format!("/{name} {words}").trim().into(), ..Message::default() };
    channels::command_in(&message)
        .ok_or_else(|| anyhow!(say!(visit.bridge.config(), "unknown_command", name = name)))?;
    give(&visit, session, message)
}

/// A session's page is to a command what a chat's topic is: it names the session, and the answer comes there.
fn give(visit: &Visit, session: Option<String>, message: Message) -> Result<Response> {
    let next = visit.bridge.work(|work| {
        let id = session.map(|name| work.session_called(&name)).transpose()?.map(|session| session.id);
        id.iter().try_for_each(|id| work.db.save_thread(PAGE_CHANNEL, id, id))?;
        let thread = Some(id.clone().unwrap_or(INBOX.into()));
        work.db.push_message(BUTTON_LANE, &Message { from: visit.actor(), thread, ..message })?;
        Ok(id.map_or("/".into(), |id| format!("/sessions/{id}")))
    })?;
    visit.done("", Some(next))
}

/// The words go back to the reply box, to be read before they are sent.
pub async fn transcribe(visit: Visit, form: Multipart) -> Result<Response> {
    let message = read(&visit, form).await?;
    let recordings: Vec<_> = message.files.into_iter().chain(message.images).collect();
    let first = recordings.first().with_context(|| say!(visit.bridge.config(), "voice_broken"))?.clone();
    let hear = async move {
        let heard = channels::hear(&visit.bridge, &first).await;
        recordings.iter().for_each(|file| drop(std::fs::remove_file(file)));
        heard
    };
    Ok(Json(json!({ "text": tokio::spawn(hear).await?? })).into_response())
}
