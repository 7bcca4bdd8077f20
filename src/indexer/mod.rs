//! Reads the event log, a little behind, for the search index, the usage counts and the same-file warning.

pub mod searchable;

use crate::{
    bridge::{Bridge, Work, alerts, survive, views::Happening},
    config::say,
    model::{Card, Event, Session, Usage, now},
    policy::paths,
    store::{EventFilter, Topic},
};
use anyhow::Result;
use std::{path::Path, sync::Arc, time::Duration};

const CURSOR: &str = "digested";
/// An event's card goes out first.
const BEHIND: Duration = Duration::from_secs(1);
const BATCH: u32 = 50;
/// An older edit is no longer likely to be overwritten by mistake.
const SAME_FILE_WITHIN: Duration = Duration::from_secs(6 * 3600);

pub async fn follow(bridge: Arc<Bridge>) {
    let mut watch = bridge.store.watch(Topic::Events);
    loop {
        survive(catch_up(&bridge).await).await;
        watch.changed().await;
        tokio::time::sleep(BEHIND).await;
    }
}

pub async fn catch_up(bridge: &Bridge) -> Result<()> {
    while bridge.work(next_batch)? {
        tokio::time::sleep(Duration::from_millis(1)).await;
    }
    Ok(())
}

/// True while there may be more.
fn next_batch(work: &Work) -> Result<bool> {
    let after = Some(work.db.setting(CURSOR)?.unwrap_or(0));
    let events = work.db.events(&EventFilter { after, limit: BATCH, ..EventFilter::default() })?;
    events.iter().try_for_each(|event| take(work, event))?;
    events.last().map_or(Ok(()), |last| work.db.set_setting(CURSOR, &last.id))?;
    Ok(events.len() == BATCH as usize)
}

fn take(work: &Work, event: &Event) -> Result<()> {
    let Some(happening) = Happening::of(event) else { return Ok(()) };
    if let Some((_, text)) = searchable::searchable(&happening) {
        work.db.index_event(event.id, &text)?;
    }
    let Some(view) = happening.session() else { return Ok(()) };
    let Some(session) = work.db.session(&view.id)? else { return Ok(()) };
    if let Some(path) = &view.transcript_path {
        work.db.note_transcript(path, &session.id)?;
    }
    match &happening {
        Happening::Waiting(wait) | Happening::Failed(wait) if wait.cost_usd.is_some() => {
            let turn = Usage { id: format!("cost of {}", event.id), at: Some(event.timestamp), ..Usage::default() };
            work.db.add_usage(&session.id, &turn, wait.cost_usd)
        }
        Happening::Edited { paths, .. } => {
            paths.iter().try_for_each(|path| warn_of_same_file(work, &session, Path::new(path), event))
        }
        _ => Ok(()),
    }
}

fn warn_of_same_file(work: &Work, session: &Session, path: &Path, event: &Event) -> Result<()> {
    let real = paths::resolve(path).unwrap_or_else(|| path.into());
    let path = real.to_string_lossy();
    for other in work.db.note_edit(&path, &session.id, event.timestamp, now() - SAME_FILE_WITHIN)? {
        let pair = format!("same file:{}:{}:{path}", (&session.id).min(&other.id), (&session.id).max(&other.id));
        if session.is_live() && work.db.first_sight(&pair)? {
            let text = say!(work.config, "same_file", name = session.name, other = other.name, path = path);
            alerts::post(work, Card { session: Some(session.id.clone()), ..Card::notice(text) })?;
        }
    }
    Ok(())
}
