//! The pages' templates, from templates/web/.

use super::{
    error::{Error, Result},
    markup,
};
use crate::{config::Config, model::text};
use axum::response::{Html, IntoResponse, Response};
use base64::{Engine, prelude::BASE64_STANDARD};
use minijinja::{Environment, Value, value::Serde};
use sha2::{Digest, Sha256};
use std::sync::Arc;

fn source(name: &str) -> Option<&'static str> {
    Some(match name {
        "audit.html" => include_str!("../../templates/web/audit.html"),
        "base.html" => include_str!("../../templates/web/base.html"),
        "inbox.html" => include_str!("../../templates/web/inbox.html"),
        "note.html" => include_str!("../../templates/web/note.html"),
        "parts.html" => include_str!("../../templates/web/parts.html"),
        "request.html" => include_str!("../../templates/web/request.html"),
        "session.html" => include_str!("../../templates/web/session.html"),
        "sessions.html" => include_str!("../../templates/web/sessions.html"),
        "status.html" => include_str!("../../templates/web/status.html"),
        _ => return None,
    })
}

/// The note page is shown to callers who may fetch no stylesheet, so it carries its own.
const NOTE_STYLE: &str = include_str!("../../assets/note.css");

/// Built for each page, so that an idle service keeps none of it in memory.
pub fn render(config: &Arc<Config>, name: &str, values: &serde_json::Value) -> Result<Html<String>> {
    let mut pages = Environment::new();
    pages.set_syntax(minijinja::syntax::SyntaxConfig::builder().trim_blocks(true).build()?);
    pages.set_loader(|name| Ok(source(name).map(String::from)));
    pages.add_global("version", env!("CARGO_PKG_VERSION"));
    pages.add_filter("markdown", |text: &str| Value::from_safe_string(markup::markdown(text)));
    pages.add_filter("reveal", |text: &str| text::reveal(text));
    pages.add_filter("clip", |text: &str, limit: usize| text::one_line(text, limit));

    let config = config.clone();
    pages.add_function("say", move |key: &str| config.wording.render(key, &serde_json::Value::Null));
    Ok(Html(pages.get_template(name)?.render(Serde(values))?))
}

/// A sentence and a way on, for errors and for browsers without script.
pub fn note_page(config: &Arc<Config>, text: &str, signed_out: bool) -> Response {
    let hash = BASE64_STANDARD.encode(Sha256::digest(NOTE_STYLE));
    let policy = format!(
        "default-src 'none'; style-src 'sha256-{hash}'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    );
    let values = serde_json::json!({ "text": text, "style": NOTE_STYLE, "signed_out": signed_out });
    ([("content-security-policy", policy)], render(config, "note.html", &values)).into_response()
}

pub fn error_page(config: &Arc<Config>, Error(status, text): &Error) -> Response {
    (*status, note_page(config, text, matches!(status.as_u16(), 401 | 429))).into_response()
}
