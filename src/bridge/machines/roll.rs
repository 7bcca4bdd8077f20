//! The machines themselves: hearing from one, missing one, and removing one.

use crate::{
    bridge::{Work, alerts},
    config::say,
    model::{Card, Machine, Time, now, since, text},
};
use anyhow::Result;
use std::time::Duration;

/// Hearing from a machine is written down no more often than this, unless there is news.
const NOTE_EVERY: Duration = Duration::from_secs(300);
/// In milliseconds. A smaller change in a clock's lead is the network's doing.
const CLOCK_SLACK: u64 = 250;

/// On a member, its hub.
pub fn hub(work: &Work) -> Result<Option<Machine>> {
    let Some(section) = work.config.member() else { return Ok(None) };
    work.db.add_machine(&Machine { id: section.id.clone(), name: "hub".into(), ..Machine::default() })?;
    work.db.machine(&section.id)
}

/// `news` is the machine as it has just described itself.
pub fn heard(work: &Work, news: Machine) -> Result<()> {
    let Some(old) = work.db.machine(&news.id)? else { return Ok(()) };
    let has_drifted = old.clock_ahead.abs_diff(news.clock_ahead) > CLOCK_SLACK;
    let is_news = has_drifted || old.told || old.version != news.version || old.name != news.name;
    if !is_news && old.heard_at.is_some_and(|at| since(at) < NOTE_EVERY) {
        return Ok(());
    }
    let clock_ahead = if has_drifted { news.clock_ahead } else { old.clock_ahead };
    work.db.save_machine(&Machine { key: old.key, heard_at: Some(now()), clock_ahead, told: false, ..news })
}

pub fn last_heard(work: &Work, machine: &Machine) -> Option<Time> {
    work.links.of(&machine.id).heard_at.or(machine.heard_at)
}

/// That it is offline and since when, or why it cannot work.
pub fn offline_line(work: &Work, machine: &Machine) -> String {
    let span = last_heard(work, machine).map(|at| text::duration(since(at)));
    let why = work.links.of(&machine.id).trouble;
    say!(work.config, "machine_offline", name = machine.name, span = span, why = why)
}

/// Once in an outage, and only if something waits on that member.
pub fn tell_of_silence(work: &Work, id: &str) -> Result<()> {
    let Some(machine) = work.db.machine(id)?.filter(|machine| !machine.told) else { return Ok(()) };
    let requests = work.db.count_remote_requests(Some(id))?;
    let letters = work.db.letters_to(id)?;
    if requests == 0 && letters == 0 {
        return Ok(());
    }
    let line = offline_line(work, &machine);
    let text = say!(work.config, "machine_missed", offline = line, requests = requests, letters = letters);
    alerts::post(work, Card::notice(text))?;
    work.db.save_machine(&Machine { told: true, heard_at: last_heard(work, &machine), ..machine })
}

/// Its key goes with it, so nothing that it sends can be read from here on.
pub fn remove(work: &Work, machine: &Machine) -> Result<()> {
    for id in work.db.open_remote_cards(&machine.id)? {
        alerts::amend(work, id, |card| {
            card.close(say!(work.config, "machine_removed", name = machine.name));
            card.obsolete = true;
        })?;
    }
    work.links.forget(&machine.id);
    work.db.remove_machine(&machine.id)
}
