//! Which sessions are about the same thing as a text: by embeddings, or else by the words that they share.

use super::{Assistant, notes, notes::Note};
use crate::{
    bridge::{Bridge, replies},
    config::say,
    indexer,
    model::Session,
    store::Db,
};
use anyhow::Result;
use serde::Serialize;

/// Below this cosine, a session is taken to be about something else.
const LEAST_SIMILARITY: f32 = 0.5;
const TERMS: usize = 60;
const COMMON: &str = "the and for with that this from you are was not can please add fix make use user assistant have has \
                      will what how all its into should shall done now";

#[derive(Serialize, serde::Deserialize, schemars::JsonSchema)]
pub struct Fit {
    pub session_id: String,
    pub session: String,
    pub reason: String,
    #[serde(skip)]
    score: f32,
}

fn cosine(one: &[f32], other: &[f32]) -> f32 {
    let dot = |one: &[f32], other: &[f32]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f32>();
    if one.len() == other.len() { dot(one, other) / (dot(one, one) * dot(other, other)).sqrt() } else { 0.0 }
}

/// The live sessions that could take a task, best first. None fitting means a new one.
pub async fn route(bridge: &Bridge, task: &str) -> Result<Vec<Fit>> {
    let sessions = bridge.look(|work| {
        Ok(replies::targets(work)?
            .into_iter()
            .filter(|one| !crate::model::is_remote(&one.id) && replies::can_reply(one))
            .collect())
    })?;
    let embedding = match Assistant::of(&bridge.config()) {
        Ok(assistant) => assistant.embed(task).await.ok().flatten(),
        Err(_) => None,
    };
    rank(bridge, task, embedding, sessions).await
}

/// Other sessions, live or ended, best first.
pub async fn related(bridge: &Bridge, session: &Session) -> Result<Vec<Fit>> {
    let mut others = bridge.store.read(|db| db.all_sessions())?;
    others.retain(|other| other.id != session.id);
    let embedding = notes::current(bridge, session).await.ok().and_then(|note| note.embedding);
    rank(bridge, &notes::gist(bridge, session).await?, embedding, others).await
}

async fn rank(bridge: &Bridge, text: &str, embedding: Option<Vec<f32>>, sessions: Vec<Session>) -> Result<Vec<Fit>> {
    indexer::catch_up(bridge).await?;
    let (config, mut terms, mut mentions) = (bridge.config(), Db::terms(text), Vec::<(String, Vec<String>)>::new());
    terms.retain(|term| !COMMON.split_whitespace().any(|common| common == term));
    for term in terms {
        if mentions.len() < TERMS && mentions.iter().all(|(known, _)| *known != term) {
            mentions.push((term.clone(), bridge.store.read(|db| db.sessions_mentioning(&term))?));
            tokio::task::yield_now().await;
        }
    }
    let mut fits = Vec::new();
    for session in sessions {
        let note = bridge.store.read(|db| db.note::<Note>(&session.id))?.unwrap_or_default();
        let is_shared = |(term, found): &&(String, Vec<String>)| {
            found.contains(&session.id) || term.eq_ignore_ascii_case(&session.name)
        };
        let shared: Vec<_> = mentions.iter().filter(is_shared).collect();
        let (score, reason) =
            match embedding.as_ref().zip(note.embedding.as_ref()).map(|(one, other)| cosine(one, other)) {
                Some(score) if score >= LEAST_SIMILARITY => {
                    (score, say!(config, "fits_meaning", line = note.summary.line))
                }
                None if !shared.is_empty() => {
                    // A word that few sessions use says more. However many there are, they rank below any embedding.
                    let weight: f32 = shared.iter().map(|(_, found)| 1.0 / found.len().max(1) as f32).sum();
                    let words: Vec<&str> = shared.iter().take(6).map(|(term, _)| term.as_str()).collect();
                    (LEAST_SIMILARITY * weight / (1.0 + weight), say!(config, "fits_words", words = words.join(", ")))
                }
                _ => continue,
            };
        fits.push(Fit { session_id: session.id, session: session.name, reason, score });
    }
    fits.sort_by(|one, other| other.score.total_cmp(&one.score));
    fits.truncate(5);
    Ok(fits)
}
