//! Making outside text safe and short enough to show.

use serde_json::Value;
use std::{fmt::Write, time::Duration};

/// At most `limit` characters, ending in `…` when some were dropped.
pub fn clip(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        None => text.to_owned(),
        Some(_) => text.chars().take(limit.saturating_sub(1)).chain(['…']).collect(),
    }
}

pub fn one_line(text: &str, limit: usize) -> String {
    clip(&text.split_whitespace().take(limit).collect::<Vec<_>>().join(" "), limit)
}

/// For comparing text across a terminal, which wraps lines and turns tabs into spaces.
pub fn squeeze(text: &str) -> String {
    text.split_whitespace().collect()
}

/// Applies `change` to every string in a JSON value.
pub fn map_strings(value: &Value, change: &impl Fn(&str) -> String) -> Value {
    match value {
        Value::String(text) => change(text).into(),
        Value::Array(items) => items.iter().map(|item| map_strings(item, change)).collect(),
        Value::Object(map) => map.iter().map(|(key, item)| (key.clone(), map_strings(item, change))).collect(),
        other => other.clone(),
    }
}

/// The word that a plain enum's value has in JSON.
pub fn word(value: impl serde::Serialize) -> String {
    serde_json::to_value(value).ok().and_then(|value| value.as_str().map(Into::into)).unwrap_or_default()
}

/// `*` stands for any text, and every other character for itself.
pub fn wildcard(pattern: &str, text: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = text.strip_prefix(first).and_then(|text| text.strip_suffix(last));
    between.and_then(|text| middle.split('*').try_fold(text, |text, piece| Some(text.split_once(piece)?.1))).is_some()
}

/// `950`, `12k`, `1.2M`.
pub fn count(number: u64) -> String {
    match number {
        ..10_000 => number.to_string(),
        10_000..1_000_000 => format!("{}k", number / 1000),
        _ => format!("{:.1}M", number as f64 / 1e6),
    }
}

/// By the local clock: `14:00` within a day from now, and otherwise with its date.
pub fn clock(time: super::Time) -> String {
    let is_near = (time - super::now()).abs() < chrono::TimeDelta::hours(20);
    time.with_timezone(&chrono::Local).format(if is_near { "%H:%M" } else { "%Y-%m-%d %H:%M" }).to_string()
}

pub fn dollars(amount: f64) -> String {
    format!("${amount:.*}", if amount < 0.1 { 4 } else { 2 })
}

pub fn duration(span: Duration) -> String {
    match span.as_secs() {
        s @ ..60 => format!("{s}s"),
        s @ ..3600 => format!("{}m {}s", s / 60, s % 60),
        s @ ..86400 => format!("{}h {}m", s / 3600, s % 3600 / 60),
        s => format!("{}d {}h", s / 86400, s % 86400 / 3600),
    }
}

/// Characters that hide or reorder text wherever they stand.
pub fn deceives(c: char) -> bool {
    (c.is_control() && !matches!(c, '\n' | '\t'))
        || matches!(c, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{e0000}'..='\u{e007f}')
}

/// Characters that prose and emoji need, but that make a command differ from how it looks.
pub fn is_invisible(c: char) -> bool {
    (c.is_whitespace() && !c.is_ascii())
        || matches!(c, '\u{ad}' | '\u{34f}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}'
            | '\u{180b}'..='\u{180f}' | '\u{200c}' | '\u{200d}' | '\u{2800}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}'
            | '\u{ffa0}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0100}'..='\u{e01ef}')
}

fn spell_out(text: &str, hidden: impl Fn(char) -> bool) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t')) {
        return text.to_owned();
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if hidden(c) {
            let _ = write!(shown, "⟨U+{:04X}⟩", u32::from(c));
        } else {
            shown.push(c);
        }
    }
    shown
}

/// For commands, paths and diffs: every character that cannot be seen is spelt out.
pub fn reveal(text: &str) -> String {
    spell_out(text, |c| deceives(c) || is_invisible(c))
}

pub fn reveal_prose(text: &str) -> String {
    spell_out(&text.replace("\r\n", "\n"), deceives)
}

/// An error with its causes, without the number that Rust adds to the system's own words.
pub fn of_error(error: &anyhow::Error) -> String {
    let text = format!("{error:#}");
    text.rsplit_once(" (os error ").filter(|(_, rest)| rest.len() <= 4).map_or(&*text, |cut| cut.0).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hidden_characters_are_spelt_out() {
        assert_eq!(reveal("ls\u{202e}\r\u{a0}x"), "ls⟨U+202E⟩⟨U+000D⟩⟨U+00A0⟩x");
        assert_eq!(reveal_prose("👩\u{200d}💻\r\n\u{1b}"), "👩\u{200d}💻\n⟨U+001B⟩");
    }
}
