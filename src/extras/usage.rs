//! Tokens by day and by session. Transcripts are read when someone asks, each from where it was left.

use crate::{
    agents::{self, transcript},
    bridge::Bridge,
    model::{Usage, now},
    store::Totals,
};
use anyhow::Result;
use chrono::{Days, Local, NaiveTime};
use serde::Serialize;

#[derive(Serialize)]
pub struct Report {
    pub days: Vec<Totals>,
    pub sessions: Vec<Totals>,
}

/// For today and the `days - 1` before it, by the local clock.
pub async fn report(bridge: &Bridge, days: u32) -> Result<Report> {
    super::digest::catch_up(bridge).await?;
    read_transcripts(bridge).await?;
    let first = Local::now().date_naive() - Days::new(u64::from(days.clamp(1, 3650)) - 1);
    let since =
        first.and_time(NaiveTime::MIN).and_local_timezone(Local).earliest().map_or_else(now, |start| start.to_utc());
    bridge.store.read(|db| Ok(Report { days: db.usage_by_day(since)?, sessions: db.usage_by_session(since)? }))
}

async fn read_transcripts(bridge: &Bridge) -> Result<()> {
    let known = bridge.store.write(|db| {
        for (main, id, _) in db.transcripts()? {
            let agent = agents::of(db.session(&id)?.unwrap_or_default().agent);
            agent.side_transcripts(&main).iter().try_for_each(|side| db.note_transcript(side, &id))?;
        }
        db.transcripts()
    })?;
    for (path, session, offset) in known {
        let Some(size) = transcript::size(&path).filter(|size| *size != offset) else { continue };
        let (agent, file) = (bridge.session(&session)?.agent, path.clone());
        let scan = move || {
            let mut calls = Vec::<Usage>::new();
            let end = transcript::scan(agent, &file, if size < offset { 0 } else { offset }, |record| {
                calls.extend(record.usage)
            });
            end.map(|end| (calls, end))
        };
        let Ok((calls, end)) = tokio::task::spawn_blocking(scan).await? else { continue };
        for some in calls.chunks(200) {
            bridge.store.write(|db| some.iter().try_for_each(|call| db.add_usage(&session, call, None)))?;
            tokio::task::yield_now().await;
        }
        bridge.store.write(|db| db.transcript_read(&path, end))?;
    }
    Ok(())
}
