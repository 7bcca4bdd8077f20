//! A session's conversation, for people to read.

use super::Bridge;
use crate::{
    agents::transcript,
    model::{Entry, Event, Session, Speaker, State, text},
    store::EventFilter,
};
use anyhow::Result;

/// How much of a transcript's end is read for a page, and for an export.
pub const RECENT_BYTES: u64 = 2 << 20;
const EXPORT_BYTES: u64 = 1 << 30;

fn entry(speaker: Speaker, text: &str) -> Entry {
    Entry { speaker, tool: None, text: text.trim().into() }
}

fn from_event(event: &Event) -> Option<Entry> {
    let prompt = event.data["prompt"].as_str().map(|text| entry(Speaker::User, text));
    prompt.or_else(|| Some(entry(Speaker::Assistant, event.data["context"]["preceding_text"].as_str()?)))
}

impl Bridge {
    /// Oldest first, and masked. Without a transcript, the event log's prompts and answers stand in.
    pub async fn history(&self, session: &Session, bytes: u64) -> Result<Vec<Entry>> {
        let (agent, path) = (session.agent, session.transcript_path.clone().unwrap_or_default());
        let mut entries = tokio::task::spawn_blocking(move || transcript::entries(agent, &path, bytes)).await?;
        if entries.is_empty() {
            let types = vec!["session.*".into()];
            let filter = EventFilter { session: Some(session.id.clone()), types, limit: 1000, ..Default::default() };
            entries = self.store.read(|db| db.events(&filter))?.iter().filter_map(from_event).collect();
        }
        // The transcript often does not hold the last answer yet.
        if session.state != State::Working && entries.last().is_none_or(|last| last.speaker != Speaker::Assistant) {
            let is_known = entries.iter().any(|one| one.text == session.last_message.trim());
            entries.extend((!is_known).then(|| entry(Speaker::Assistant, &session.last_message)));
        }
        entries.retain(|entry| !entry.text.is_empty());
        let config = self.config();
        for entry in &mut entries {
            let reveal = if entry.speaker == Speaker::Tool { text::reveal } else { text::reveal_prose };
            entry.text = reveal(&config.mask(&entry.text));
        }
        Ok(entries)
    }

    /// The whole conversation as Markdown.
    pub async fn export(&self, session: &Session) -> Result<String> {
        let section = |entry: Entry| match entry.speaker {
            Speaker::User => format!("\n## You\n\n{}\n", entry.text),
            Speaker::Assistant => format!("\n## {}\n\n{}\n", crate::agents::of(session.agent).title(), entry.text),
            Speaker::Tool => {
                format!("\n**{}**\n\n    {}\n", entry.tool.unwrap_or_default(), entry.text.replace('\n', "\n    "))
            }
        };
        let body: String = self.history(session, EXPORT_BYTES).await?.into_iter().map(section).collect();
        Ok(format!("# {}\n\n{} on {}\n{body}", session.name, session.project.display(), session.host))
    }
}
