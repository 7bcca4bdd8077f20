//! Completing a `/command` or an `@path` in the reply box.

use super::visit::Visit;
use crate::{channels, model::text, verbs};
use axum::{
    Json,
    extract::{Path, Query},
};
use serde::{Deserialize, Serialize};

const MOST: usize = 40;

#[derive(Deserialize)]
pub struct Begun {
    word: String,
}

#[derive(Serialize)]
pub struct Completion {
    /// What takes the word's place. A folder's has no space after it, so that the path can go on.
    text: String,
    hint: String,
}

pub async fn complete(visit: Visit, Path(session): Path<String>, Query(begun): Query<Begun>) -> Json<Vec<Completion>> {
    Json(match begun.word.split_at_checked(1) {
        Some(("/", start)) => {
            let menu = channels::command_menu(&visit.bridge.config()).into_iter();
            let fitting = menu.filter(|(name, _)| name.starts_with(&start.to_lowercase()));
            fitting.map(|(name, hint)| Completion { text: format!("/{name} "), hint }).collect()
        }
        Some(("@", path)) => paths(&visit, session, path).await,
        _ => Vec::new(),
    })
}

async fn paths(visit: &Visit, session: String, path: &str) -> Vec<Completion> {
    let (folder, start) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let Ok(listing) = visit.run(verbs::List { session, path: folder.into() }).await else { return Vec::new() };
    let fitting = listing.entries.into_iter().filter(|one| {
        one.name.to_lowercase().starts_with(&start.to_lowercase())
            && !one.name.contains(|c| text::deceives(c) || c == '\n')
    });
    let completions = fitting.take(MOST).map(|one| {
        let path = format!("{folder}{}{}", one.name, if one.is_folder { "/" } else { "" });
        let text = match path.contains(' ') {
            true => format!("@\"{path}\" "),
            false => format!("@{path}{}", if one.is_folder { "" } else { " " }),
        };
        Completion { text, hint: String::new() }
    });
    completions.collect()
}
