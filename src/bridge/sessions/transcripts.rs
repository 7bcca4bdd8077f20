//! Running totals of the transcripts, so that each byte is read once and no hook waits for a large one.

use crate::{
    agents::transcript,
    model::{AgentKind, Gauges, Speaker, Time, Turn, TurnMark, text},
};
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};
use tokio::sync::OwnedMutexGuard;

/// More than this is read in the background.
const INLINE_BYTES: u64 = 256 << 10;
const REMEMBERED: usize = 1000;

#[derive(Clone, Default)]
pub struct Tally {
    offset: u64,
    pub messages: u64,
    pub last_text: String,
    pub last_tool: Option<String>,
    /// The last word on whether a turn is running, and the last end of one.
    pub last_mark: Option<TurnMark>,
    pub last_end: Option<TurnMark>,
    pub moved_to: Option<String>,
    pub reviews_itself: bool,
    pub gauges: Gauges,
    /// Set while its last message is that of a usage limit.
    pub limit_resets: Option<Time>,
}

impl Tally {
    fn note(&mut self, mark: TurnMark) {
        let has_ended = self.last_mark.as_ref().is_some_and(|last| last.turn != Turn::Running);
        // An interrupted turn can also be marked as finished, which says less.
        if has_ended && mark.turn == Turn::Finished {
            return;
        }
        if mark.turn != Turn::Running {
            self.last_end = Some(mark.clone());
        }
        self.last_mark = Some(mark);
    }
}

#[derive(Default)]
pub struct Tallies(Mutex<HashMap<PathBuf, Arc<tokio::sync::Mutex<Tally>>>>);

fn catch_up(mut tally: OwnedMutexGuard<Tally>, agent: AgentKind, path: &Path) -> Tally {
    if transcript::size(path).unwrap_or(0) < tally.offset {
        *tally = Tally::default();
    }
    let mut previous = None;
    let end = transcript::scan(agent, path, tally.offset, |record| {
        let is_new = record.revises.is_none() || record.revises != previous;
        tally.messages += u64::from(record.is_message && is_new);
        previous = record.revises.or(previous.take());
        if let Some(mark) = record.mark {
            tally.note(mark);
        }
        tally.moved_to = record.moved_to.or(tally.moved_to.take());
        tally.reviews_itself = record.reviews_itself.unwrap_or(tally.reviews_itself);
        tally.gauges.update(record.gauges);
        if record.is_message {
            tally.limit_resets = record.limit_resets;
        }
        for entry in record.entries {
            match entry.speaker {
                Speaker::Assistant => tally.last_text = text::clip(&entry.text, 8000),
                Speaker::Tool => tally.last_tool = entry.tool,
                Speaker::User => tally.last_text.clear(),
            }
        }
    });
    match end {
        Ok(end) => tally.offset = end,
        Err(_) => *tally = Tally::default(),
    }
    tally.clone()
}

impl Tallies {
    fn slot(&self, path: &Path) -> Arc<tokio::sync::Mutex<Tally>> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if all.len() >= REMEMBERED {
            all.clear();
        }
        all.entry(path.into()).or_default().clone()
    }

    /// None while there is much left to read.
    pub fn at_once(&self, agent: AgentKind, path: &Path) -> Option<Tally> {
        let tally = self.slot(path).try_lock_owned().ok()?;
        let size = transcript::size(path).unwrap_or(0);
        if size == tally.offset {
            return Some(tally.clone());
        }
        if size.checked_sub(tally.offset).unwrap_or(size) <= INLINE_BYTES {
            return Some(catch_up(tally, agent, path));
        }
        let path = path.to_owned();
        tokio::task::spawn_blocking(move || catch_up(tally, agent, &path));
        None
    }

    pub async fn whole(&self, agent: AgentKind, path: PathBuf) -> Tally {
        let tally = self.slot(&path).lock_owned().await;
        tokio::task::spawn_blocking(move || catch_up(tally, agent, &path)).await.unwrap_or_default()
    }
}
