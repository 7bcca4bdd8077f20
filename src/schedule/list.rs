//! The stored schedules, which include a copy of the config's.

use crate::{
    bridge::{Bridge, Work, sessions},
    config::{Config, ScheduleEntry, say},
    model::*,
};
use anyhow::{Context, Result, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const MOST: usize = 100;

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Schedule")]
pub struct ScheduleView {
    pub id: String,
    /// Null for a prompt that is sent once.
    pub cron: Option<String>,
    /// The session that it prompts, or else the project that it runs a task in.
    pub session: Option<String>,
    pub project: Option<String>,
    pub prompt: String,
    /// Null while it is paused.
    pub next: Option<Time>,
    pub paused: bool,
    pub from_config: bool,
    pub last: Option<LastRun>,
}

impl ScheduleView {
    pub fn new(work: &Work, schedule: Schedule) -> Self {
        let Schedule { id, cron, session, project, next, is_paused, last, .. } = schedule;
        Self {
            session: session.map(|own| work.session_called(&own).map_or(own, |session| session.name)),
            prompt: work.config.mask(&schedule.message.text),
            next: next.filter(|_| !is_paused),
            paused: is_paused,
            from_config: schedule.is_from_config,
            id,
            cron,
            project,
            last,
        }
    }
}

pub fn find(work: &Work, id: &str) -> Result<Schedule> {
    work.db.schedule(id)?.with_context(|| Refusal::Unknown(say!(work.config, "no_such_schedule", id = id)))
}

pub fn add(work: &Work, mut schedule: Schedule) -> Result<ScheduleView> {
    ensure!(work.db.schedules()?.len() < MOST, say!(work.config, "too_many_schedules", limit = MOST));
    let limit = crate::bridge::replies::REPLY_LIMIT;
    ensure!(schedule.message.text.chars().count() <= limit, say!(work.config, "reply_too_long", limit = limit));
    let first = schedule.message.text.split_whitespace().next().unwrap_or_default();
    let is_command = first.strip_prefix('/').is_some_and(|name| !name.is_empty() && !name.contains(['/', '.']));
    ensure!(!is_command, say!(work.config, "schedule_command", word = first));
    schedule.source = (!schedule.message.parts.is_empty()).then(|| Box::new(schedule.message.clone()));
    // The command line and the page are not there to be told how it went.
    if schedule.cron.is_some() || work.config.channel_to(&schedule.message.from.channel).is_none() {
        let from = Actor::new(SCHEDULE_CHANNEL, &schedule.message.from.name);
        schedule.message = Message { from, id: None, thread: None, parts: Vec::new(), ..schedule.message };
    }
    (schedule.id, schedule.message.written) = (random_id(6), None);
    schedule.written_at = schedule.cron.is_none().then(now);
    work.db.save_schedule(&schedule)?;
    Ok(ScheduleView::new(work, schedule))
}

/// Those in the config keep the name that is written there.
pub fn follow_rename(work: &Work, old_name: &str, session: &Session) -> Result<()> {
    let is_its = |one: &Schedule| {
        one.session.as_deref() == Some(old_name) && one.session_folder.as_ref() == Some(&session.project)
    };
    let mut its = work.db.schedules()?.into_iter().filter(is_its);
    its.try_for_each(|one| work.db.save_schedule(&Schedule { session: Some(session.name.clone()), ..one }))
}

/// What the config's own checks cannot know: whether the agent has that model and effort.
pub fn check(config: &Config) -> Result<()> {
    config.schedules.iter().try_for_each(|entry| {
        let task = Session { choices: entry.choices(), ..Session::default() };
        sessions::chosen_arguments(config, &task).map(drop).with_context(|| format!("the schedule {}", entry.name))
    })
}

/// All of them, after following the config and the clock.
pub(super) fn up_to_date(bridge: &Bridge) -> Result<Vec<Schedule>> {
    let stored = bridge.store.read(|db| db.schedules())?;
    if stored == wanted(&bridge.config().schedules, &stored) {
        return Ok(stored);
    }
    bridge.work(|work| {
        let stored = work.db.schedules()?;
        let wanted = wanted(&work.config.schedules, &stored);
        stored.iter().try_for_each(|one| work.db.remove_schedule(&one.id))?;
        wanted.iter().try_for_each(|one| work.db.save_schedule(one)).map(|()| wanted)
    })
}

fn wanted(entries: &[ScheduleEntry], stored: &[Schedule]) -> Vec<Schedule> {
    let is_own = |one: &&Schedule| !one.is_from_config && entries.iter().all(|entry| entry.name != one.id);
    let from_config = entries.iter().map(|entry| copy_of(entry, stored.iter().find(|one| one.id == entry.name)));
    let mut all: Vec<_> = stored.iter().filter(is_own).cloned().chain(from_config).collect();
    for one in &mut all {
        // It ran while the clock was far ahead, and would otherwise wait for that date to come.
        if let Some(line) = &one.cron
            && one.last.take_if(|last| last.at > now() + chrono::TimeDelta::days(1)).is_some()
        {
            one.next = cron::next_after(line, now());
        }
    }
    all.sort_by(|a, b| a.id.cmp(&b.id));
    all
}

fn copy_of(entry: &ScheduleEntry, before: Option<&Schedule>) -> Schedule {
    let before = before.cloned().unwrap_or_default();
    let is_same_line = before.cron.as_ref() == Some(&entry.cron);
    Schedule {
        id: entry.name.clone(),
        cron: Some(entry.cron.clone()),
        session: entry.session.clone(),
        project: entry.project.clone(),
        choices: entry.choices(),
        message: Message {
            from: Actor::new(SCHEDULE_CHANNEL, &entry.name),
            text: entry.prompt.clone(),
            ..Message::default()
        },
        is_from_config: true,
        next: if is_same_line { before.next } else { cron::next_after(&entry.cron, now()) },
        ..before
    }
}
