//! Times as people type them: `2h`, `in 90 minutes`, `07:00`, `at 7:30 pm`, `tomorrow 9am`.

use crate::{
    config::Span,
    model::{Time, cron},
};
use chrono::{Days, Local, NaiveTime};
use std::time::Duration;

const FURTHEST: Duration = Duration::from_secs(366 * 86400);

fn word(text: &str) -> (String, &str) {
    let (word, rest) = text.trim_start().split_once(char::is_whitespace).unwrap_or((text.trim_start(), ""));
    (word.trim_end_matches([',', ':', '，']).to_lowercase(), rest.trim_start())
}

/// How long from `now` until the time that `text` starts with, and the words after it.
pub fn split(text: &str, now: Time) -> Option<(Duration, &str)> {
    let (mut text, mut is_tomorrow) = (text, false);
    while let (first, rest) = word(text)
        && ["in", "at", "tomorrow"].contains(&first.as_str())
    {
        (text, is_tomorrow) = (rest, is_tomorrow || first == "tomorrow");
    }
    let found = match time_of_day(text) {
        Some((time, rest)) => match word(rest) {
            (day, rest) if day == "tomorrow" && !is_tomorrow => until(time, now, true).zip(Some(rest)),
            _ => until(time, now, is_tomorrow).zip(Some(rest)),
        },
        None => length(text).filter(|_| !is_tomorrow),
    };
    found.filter(|(span, _)| !span.is_zero() && *span <= FURTHEST)
}

/// The same for a time with nothing after it.
pub fn alone(text: &str, now: Time) -> Option<Duration> {
    split(text, now).filter(|(_, rest)| rest.is_empty()).map(|(span, _)| span)
}

/// Each part is shorter than the one before, so `1h 3d printing` is one hour.
fn length(text: &str) -> Option<(Duration, &str)> {
    let (mut last, mut rest) = part(text)?;
    let mut total = last;
    while let Some((more, after)) = part(rest).filter(|(more, _)| (Duration::from_secs(1)..last).contains(more)) {
        (total, last, rest) = (total + more, more, after);
    }
    Some((total, rest))
}

/// `90m` or `90 minutes`. A bare number could be minutes, hours or a time of day.
fn part(text: &str) -> Option<(Duration, &str)> {
    let (mut words, mut rest) = word(text);
    if words.chars().all(|c| c.is_ascii_digit() || c == '.') {
        let (unit, after) = word(rest);
        (words, rest) = (words + Some(unit.as_str()).filter(|unit| unit.chars().all(char::is_alphabetic))?, after);
    }
    Span::parse(&words).filter(|_| words.ends_with(char::is_alphabetic)).map(|span| (span.0, rest))
}

fn time_of_day(text: &str) -> Option<(NaiveTime, &str)> {
    let (first, after_one) = word(text);
    let (half, after_two) = word(after_one);
    let joined = clock_time(&format!("{first}{half}")).filter(|_| ["am", "pm"].contains(&half.as_str()));
    joined.zip(Some(after_two)).or_else(|| clock_time(&first).zip(Some(after_one)))
}

fn clock_time(word: &str) -> Option<NaiveTime> {
    let half = ["am", "pm"].iter().position(|ending| word.ends_with(ending));
    let digits = half.map_or(word, |_| &word[..word.len() - 2]);
    let (hour, minute) = digits.split_once([':', '：']).or(half.map(|_| (digits, "00")))?;
    let (hour, minute): (u32, u32) = (hour.parse().ok()?, minute.parse().ok().filter(|_| minute.len() == 2)?);
    match half {
        Some(half) if (1..=12).contains(&hour) => NaiveTime::from_hms_opt(hour % 12 + 12 * half as u32, minute, 0),
        Some(_) => None,
        None => NaiveTime::from_hms_opt(hour, minute, 0),
    }
}

fn until(time: NaiveTime, now: Time, is_tomorrow: bool) -> Option<Duration> {
    let today = now.with_timezone(&Local).date_naive();
    let on = |days| {
        let wanted = today.checked_add_days(Days::new(days))?.and_time(time);
        cron::moments(wanted).into_iter().find_map(|moment| (moment - now).to_std().ok())
    };
    (u64::from(is_tomorrow)..=1).find_map(on)
}

#[cfg(test)]
mod tests {
    use super::*;
    use chrono::TimeZone;

    #[test]
    fn times_are_read_as_people_write_them() {
        let noon = Local.with_ymd_and_hms(2026, 7, 1, 12, 0, 0).unwrap().to_utc();
        let minutes = |text| split(text, noon).map(|(span, rest)| (span.as_secs() / 60, rest));
        for (text, want) in [
            ("2h go on", (120, "go on")),
            ("2H 3 tests fail", (120, "3 tests fail")),
            ("in 90 minutes go", (90, "go")),
            ("1h 30m go", (90, "go")),
            ("30m in src, go", (30, "in src, go")),
            ("2h our turn", (120, "our turn")),
            ("1h 3d printing", (60, "3d printing")),
            ("1h 100ms is slow", (60, "100ms is slow")),
            ("in 2 days 3 hours 5 minutes", (51 * 60 + 5, "")),
            ("2h, go", (120, "go")),
            ("1pm tomorrow go", (25 * 60, "go")),
            ("07:00 go", (19 * 60, "go")),
            ("at 7:30 PM go", (7 * 60 + 30, "go")),
            ("12am go", (12 * 60, "go")),
            ("tomorrow at 13:00 go", (25 * 60, "go")),
            ("13:00", (60, "")),
        ] {
            assert_eq!(minutes(text), Some(want), "{text}");
        }
        for text in
            ["", "5 go", "1 5m go", "25:00 go", "7:5 go", "13pm go", "0s go", "9y go", "soon", "tomorrow go", "é"]
        {
            assert_eq!(minutes(text), None, "{text}");
        }
    }
}
