//! Tokens by day and by session. Transcripts are read when someone asks, each from where it was left.

use crate::{
    agents,
    agents::transcript,
    bridge::{Bridge, sessions, sessions::AccountQuota},
    indexer,
    model::{Usage, now},
    store::Totals,
};
use anyhow::Result;
use chrono::{Days, Local, NaiveTime};
use serde::Serialize;

#[derive(Serialize, serde::Deserialize, schemars::JsonSchema)]
#[schemars(rename = "Usage")]
pub struct Report {
    pub days: Vec<Totals>,
    pub sessions: Vec<Totals>,
    /// As far as a status line has reported them.
    #[serde(default)]
    pub quotas: Vec<AccountQuota>,
}

/// For today and the `days - 1` before it, by the local clock.
pub async fn report(bridge: &Bridge, days: u32) -> Result<Report> {
    indexer::catch_up(bridge).await?;
    read_transcripts(bridge).await?;
    let first = Local::now().date_naive() - Days::new(u64::from(days.clamp(1, 3650)) - 1);
    let since =
        first.and_time(NaiveTime::MIN).and_local_timezone(Local).earliest().map_or_else(now, |start| start.to_utc());
    bridge.look(|work| {
        let (days, sessions) = (work.db.usage_by_day(since)?, work.db.usage_by_session(since)?);
        Ok(Report { days, sessions, quotas: sessions::quotas(work)? })
    })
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
            bridge.store.write(|db| some.iter().try_for_each(|call| db.add_usage(&session, call, call.cost)))?;
            tokio::task::yield_now().await;
        }
        bridge.store.write(|db| db.transcript_read(&path, end))?;
    }
    Ok(())
}

/// Several machines' reports as one. A day is each machine's own.
pub fn sum(reports: Vec<Report>) -> Report {
    let (mut days, mut sessions, mut quotas) = (Vec::<Totals>::new(), Vec::new(), Vec::new());
    for report in reports {
        sessions.extend(report.sessions);
        quotas.extend(report.quotas);
        for day in report.days {
            match days.iter_mut().find(|known| known.name == day.name) {
                Some(known) => add(known, &day),
                None => days.push(day),
            }
        }
    }
    days.sort_by(|one, other| other.name.cmp(&one.name));
    sessions.sort_by_key(|one| std::cmp::Reverse(one.input.saturating_add(one.output)));
    Report { days, sessions, quotas }
}

fn add(total: &mut Totals, more: &Totals) {
    total.input = total.input.saturating_add(more.input);
    total.output = total.output.saturating_add(more.output);
    total.cache_read = total.cache_read.saturating_add(more.cache_read);
    total.cache_write = total.cache_write.saturating_add(more.cache_write);
    total.cost_usd = total.cost_usd.into_iter().chain(more.cost_usd).reduce(|one, other| one + other);
}
