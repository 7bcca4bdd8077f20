//! The page's static files, compiled in.

use super::error::{Result, no_route};
use axum::{extract::Path, response::IntoResponse};

const FILES: &[(&str, &str, &[u8])] = &[
    ("app.css", "text/css; charset=utf-8", include_bytes!("../../assets/app.css")),
    ("app.js", "text/javascript; charset=utf-8", include_bytes!("../../assets/app.js")),
    ("icon.svg", "image/svg+xml", include_bytes!("../../assets/icon.svg")),
    ("icon.png", "image/png", include_bytes!("../../assets/icon.png")),
    ("manifest.json", "application/manifest+json", include_bytes!("../../assets/manifest.json")),
];

pub async fn serve(Path(name): Path<String>) -> Result<impl IntoResponse> {
    let Some((_, kind, bytes)) = FILES.iter().find(|file| file.0 == name) else { return Err(no_route().await) };
    // Pages name the version in the address, so an upgrade shows at once.
    Ok(([("content-type", *kind), ("cache-control", "private, max-age=86400")], *bytes))
}
