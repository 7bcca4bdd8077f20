//! What the assistant made of each session, kept until the conversation changes.

use super::{Assistant, Summary};
use crate::{
    bridge::{Bridge, sessions},
    config::say,
    model::{Session, Speaker, text},
    store::Db,
};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const TRANSCRIPT_BYTES: u64 = 512 << 10;
const MESSAGES: usize = 8;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Note {
    /// Of the text and the models that it was made from.
    digest: String,
    /// It says what the session is at for as long as this is the session's last message.
    last_message: String,
    pub summary: Summary,
    pub embedding: Option<Vec<f32>>,
}

fn digest(text: &str) -> String {
    hex::encode(&Sha256::digest(text)[..12])
}

/// The end of the conversation, as prose.
pub async fn gist(bridge: &Bridge, session: &Session) -> Result<String> {
    let entries = sessions::history(bridge, session, TRANSCRIPT_BYTES).await?;
    let said = entries.iter().filter(|entry| entry.speaker != Speaker::Tool).rev().take(MESSAGES);
    let mut lines: Vec<String> =
        said.map(|entry| format!("{:?}: {}", entry.speaker, text::clip(&entry.text, 1000))).collect();
    lines.reverse();
    Ok(lines.join("\n"))
}

/// Asks the assistant only if there is no note for this content yet.
pub async fn current(bridge: &Bridge, session: &Session) -> Result<Note> {
    // The worker and a spoken summary want the same note at the same moment.
    static TURN: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
    let (config, _turn) = (bridge.config(), TURN.lock().await);
    let (assistant, text) = (Assistant::of(&config)?, gist(bridge, session).await?);
    ensure!(!text.is_empty(), say!(config, "nothing_said", name = session.name));
    let wanted = digest(&format!("{} {text}", assistant.identity()));
    let mut note = match bridge.store.read(|db| db.note::<Note>(&session.id))?.filter(|note| note.digest == wanted) {
        Some(note) => note,
        None => Note { digest: wanted, summary: assistant.summarise(&text).await?, ..Note::default() },
    };
    note.last_message = digest(&session.last_message);
    if note.embedding.is_none() {
        let Summary { summary, topics, .. } = &note.summary;
        note.embedding =
            assistant.embed(&format!("{}: {summary} {}", session.name, topics.join(", "))).await.ok().flatten();
    }
    bridge.store.write(|db| db.save_note(&session.id, &note)).map(|()| note)
}

/// The assistant's summary, while it still describes the session.
pub fn still_true(db: &Db, session: &Session) -> Result<Option<Summary>> {
    let note = db.note::<Note>(&session.id)?.filter(|note| note.last_message == digest(&session.last_message));
    Ok(note.map(|note| note.summary))
}
