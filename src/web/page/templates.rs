//! The pages' templates, from templates/web/.

use super::{files, highlight, markup};
use crate::{
    config::Config,
    model::{Time, text},
    web::error::{Error, Result},
};
use axum::response::{Html, IntoResponse, Response};
use base64::{Engine, prelude::BASE64_STANDARD};
use minijinja::{Environment, Value, value::Serde};
use sha2::{Digest, Sha256};
use std::sync::Arc;

macro_rules! templates {
    ($($name:literal),*) => {
        &[$((concat!($name, ".html"), include_str!(concat!("../../../templates/web/", $name, ".html")))),*]
    };
}

const SOURCES: &[(&str, &str)] = templates!(
    "audit",
    "base",
    "card",
    "changes",
    "file",
    "files",
    "grants",
    "inbox",
    "more",
    "new",
    "note",
    "parts",
    "request",
    "schedules",
    "search",
    "session",
    "session_base",
    "sessions",
    "status",
    "steer",
    "terminal",
    "usage"
);

/// The note page is shown to callers who may fetch no stylesheet, so it carries its own.
const NOTE_STYLE: &str = include_str!("../../../assets/note.css");

/// Built for each page, so that an idle service keeps none of it in memory.
pub fn render(config: &Arc<Config>, name: &str, values: &impl serde::Serialize) -> Result<Html<String>> {
    let mut pages = Environment::new();
    pages.set_syntax(minijinja::syntax::SyntaxConfig::builder().trim_blocks(true).build()?);
    pages.set_loader(|name| Ok(SOURCES.iter().find(|source| source.0 == name).map(|source| source.1.to_owned())));
    pages.add_filter("markdown", |text: &str| Value::from_safe_string(markup::markdown(text)));
    pages.add_filter("code", |text: &str, language: &str| Value::from_safe_string(highlight::code(text, language)));
    pages.add_filter("diff", |text: &str, language: &str| Value::from_safe_string(highlight::diff(text, language)));
    pages.add_filter("reveal", |text: &str| text::reveal(text));
    pages.add_filter("reveal_prose", |text: &str| text::reveal_prose(text));
    pages.add_filter("clip", |text: &str, limit: usize| text::one_line(text, limit));
    pages.add_filter("short", |number: u64| text::count(number));
    pages.add_filter("bytes", |count: u64| indicatif::DecimalBytes(count).to_string());
    pages.add_filter("dollars", |amount: f64| text::dollars(amount));
    pages.add_filter("clock", |time: &str| time.parse::<Time>().map(text::clock).unwrap_or_default());
    pages.add_filter("query", |text: &str| url::form_urlencoded::byte_serialize(text.as_bytes()).collect::<String>());
    pages.add_test("picture", |name: &str| files::picture_type(name).is_some());

    let config = config.clone();
    pages.add_function("say", move |key: &str, values: Option<Value>| {
        config.wording.render(key, &serde_json::to_value(values).unwrap_or_default())
    });
    Ok(Html(pages.get_template(name)?.render(Serde(values))?))
}

/// A path as a header takes it. A member's name, in a session's id, can be in any script.
pub fn address(path: &str) -> String {
    percent_encoding::utf8_percent_encode(path, percent_encoding::CONTROLS).to_string()
}

#[derive(serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum WayOn<'a> {
    Inbox,
    SignIn,
    Code,
    /// The sign-in link's token goes with the code.
    CodeForLink(&'a str),
}

/// A sentence and a way on, for errors and for browsers without script.
pub fn note_page(config: &Arc<Config>, text: &str, way_on: WayOn) -> Response {
    let hash = BASE64_STANDARD.encode(Sha256::digest(NOTE_STYLE));
    let policy = format!(
        "default-src 'none'; style-src 'sha256-{hash}'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    );
    let values = serde_json::json!({ "text": text, "style": NOTE_STYLE, "way_on": way_on });
    ([("content-security-policy", policy)], render(config, "note.html", &values)).into_response()
}

pub fn error_page(config: &Arc<Config>, Error(status, text): &Error) -> Response {
    let way_on = match status.as_u16() {
        401 | 429 => WayOn::SignIn,
        423 => WayOn::Code,
        _ => WayOn::Inbox,
    };
    (*status, note_page(config, text, way_on)).into_response()
}
