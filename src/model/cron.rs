//! Cron lines, by the local clock.

use super::Time;
use chrono::{Local, NaiveDateTime, SubsecRound, TimeDelta, TimeZone};
use croner::{
    JobType,
    parser::{CronParser, Seconds, Year},
};

/// No clock is moved by more for daylight saving.
const LARGEST_SHIFT: TimeDelta = TimeDelta::hours(2);

/// When the local clock shows that: twice if it is set back then, and if it skips that time, when it lands.
pub fn moments(shown: NaiveDateTime) -> Vec<Time> {
    let mut tries =
        (0..=LARGEST_SHIFT.num_minutes()).filter_map(|late| shown.checked_add_signed(TimeDelta::minutes(late)));
    let found = tries.find_map(|shown| {
        let both = Local.from_local_datetime(&shown);
        // At the very minute of a change, chrono also gives a moment at which the clock shows something else.
        let is_true = |time: &Time| time.with_timezone(&Local).naive_local() == shown;
        let all: Vec<_> =
            [both.earliest(), both.latest()].into_iter().flatten().map(|time| time.to_utc()).filter(is_true).collect();
        (!all.is_empty()).then_some(all)
    });
    // chrono's "earliest" can be the later one, which is also why croner is not given the zone.
    std::collections::BTreeSet::from_iter(found.unwrap_or_default()).into_iter().collect()
}

/// None for a line that cannot be read, or that names no time to come.
pub fn next_after(line: &str, after: Time) -> Option<Time> {
    let parser = CronParser::builder().seconds(Seconds::Disallowed).year(Year::Disallowed).sloppy_ranges(true).build();
    let cron = parser.parse(line.trim()).ok()?;
    // "At 02:30" runs once in a night that has it twice. "Every five minutes" goes on through both.
    let most = if cron.determine_job_type() == JobType::FixedTime { 1 } else { 2 };
    let from = after.trunc_subsecs(0).with_timezone(&Local).naive_local() - LARGEST_SHIFT;
    let mut coming = Vec::new();
    for shown in cron.iter_after(from.and_utc()) {
        let moments = moments(shown.naive_utc());
        coming.extend(moments.iter().take(most).filter(|moment| **moment > after));
        if moments.first().is_some_and(|first| *first > after) {
            break;
        }
    }
    coming.into_iter().min()
}
