//! The page's static files, compiled in.

use crate::web::{
    error::{Result, no_route},
    site::header,
};
use axum::{
    extract::Path,
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Response},
};
use sha2::{Digest, Sha256};

macro_rules! files {
    ($($name:literal),*) => {
        &[$(($name, include_bytes!(concat!("../../../assets/", $name)))),*]
    };
}

const FILES: &[(&str, &[u8])] = files!(
    "app.css",
    "session.css",
    "app.js",
    "complete.js",
    "dialogs.js",
    "earlier.js",
    "forms.js",
    "keys.js",
    "live.js",
    "push.js",
    "voice.js",
    "sw.js",
    "icon.svg",
    "icon.png",
    "manifest.json"
);

/// A browser asks each time whether its copy is current, so an upgrade shows at once.
pub async fn serve(Path(name): Path<String>, headers: HeaderMap) -> Result<Response> {
    let Some((_, bytes)) = FILES.iter().find(|file| file.0 == name) else { return Err(no_route().await) };
    let kind = match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        _ => "application/manifest+json",
    };
    let tag = format!("\"{}\"", hex::encode(&Sha256::digest(bytes)[..8]));
    let is_current = header(&headers, "if-none-match").is_some_and(|known| known.contains(&tag));
    let headers = [("content-type", kind), ("cache-control", "private, no-cache"), ("etag", &tag)];
    Ok(if is_current { (StatusCode::NOT_MODIFIED, headers).into_response() } else { (headers, *bytes).into_response() })
}

/// At the root, since a worker serves only the pages below its own address.
pub async fn service_worker(headers: HeaderMap) -> Result<Response> {
    serve(Path("sw.js".into()), headers).await
}
