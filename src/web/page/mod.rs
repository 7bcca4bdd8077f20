//! The pages. Each is rendered whole; the script fetches it again to keep it live.

pub mod assets;
mod cards;
mod complete;
mod files;
mod highlight;
mod inbox;
mod lists;
mod live;
mod markup;
mod push;
mod reply;
mod session;
mod steer;
pub mod templates;
mod visit;

use super::site::Site;
use axum::{
    Router,
    extract::DefaultBodyLimit,
    routing::{get, post},
};
use std::sync::Arc;

pub fn router(upload_limit: usize) -> Router<Arc<Site>> {
    let uploads = Router::new()
        .route("/sessions/{session}/reply", post(reply::send))
        .route("/sessions/{session}/file", get(files::file).post(files::save))
        .route("/transcribe", post(reply::transcribe))
        .layer(DefaultBodyLimit::max(upload_limit));
    Router::new()
        .route("/", get(inbox::inbox))
        .route("/requests/{id}", get(inbox::request))
        .route("/sessions", get(lists::sessions))
        .route("/sessions/{session}", get(session::conversation))
        .route("/sessions/{session}/terminal", get(session::terminal))
        .route("/sessions/{session}/steer", get(session::steer))
        .route("/sessions/{session}/changes", get(files::changes))
        .route("/sessions/{session}/files", get(files::folder))
        .route("/sessions/{session}/download", get(files::download))
        .route("/sessions/{session}/complete", get(complete::complete))
        .route("/new", get(lists::new))
        .route("/search", get(lists::search))
        .route("/usage", get(lists::usage))
        .route("/schedules", get(lists::schedules))
        .route("/grants", get(lists::grants))
        .route("/audit", get(lists::audit))
        .route("/status", get(lists::status))
        .route("/more", get(lists::more))
        .route("/cards/{card}/whole/{block}", get(cards::whole_text))
        .route("/cards/{card}/file", get(cards::file))
        .route("/press", post(cards::press))
        .route("/dismiss", post(cards::dismiss))
        .route("/command", post(reply::command))
        .route("/do", post(steer::act))
        .route("/code", post(visit::give_code))
        .route("/push", get(push::state).post(push::subscribe).delete(push::unsubscribe))
        .route("/live", get(live::changes))
        .route("/assets/{name}", get(assets::serve))
        .merge(uploads)
}
