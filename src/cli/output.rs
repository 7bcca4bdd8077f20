//! Printing for people and for pipes.

use crate::model::{Time, since, text};
use serde_json::Value;
use std::{fmt::Display, io::Write};

#[derive(Clone, Copy, clap::Args)]
pub struct Format {
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
}

/// A closed pipe, as under `| head`, ends the program quietly.
pub fn print(line: impl Display) {
    if writeln!(std::io::stdout(), "{line}").is_err() {
        std::process::exit(0);
    }
}

/// A value as one line that cannot move the cursor or hide anything.
pub fn cell(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::String(text) => text::reveal(text).replace('\n', " ⏎ "),
        other => text::reveal(&other.to_string()),
    }
}

/// One of hailer's own sentences, which may quote outside text.
pub fn sentence(value: &Value) -> String {
    text::reveal_prose(value.as_str().unwrap_or_default())
}

pub fn age(time: &Value) -> Value {
    serde_json::from_value::<Time>(time.clone()).map_or(Value::Null, |time| text::duration(since(time)).into())
}

pub fn local_time(time: &Value) -> Value {
    let time = serde_json::from_value::<Time>(time.clone());
    time.map_or(Value::Null, |time| time.with_timezone(&chrono::Local).format("%Y-%m-%d %H:%M:%S").to_string().into())
}

impl Format {
    pub fn value(self, value: &Value, for_people: impl FnOnce(&Value) -> String) {
        print(if self.json { format!("{value:#}") } else { for_people(value) });
    }

    pub fn table<const N: usize>(
        self,
        list: &Value,
        when_empty: &str,
        head: [&str; N],
        row: impl Fn(&Value) -> [Value; N],
    ) {
        self.value(list, |list| {
            let body = list.as_array().into_iter().flatten().map(|item| row(item).map(|value| cell(&value)));
            let rows: Vec<[String; N]> = [head.map(String::from)].into_iter().chain(body).collect();
            let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(60);
            let widths: [usize; N] = std::array::from_fn(width);
            let line = |row: &[String; N]| {
                row.iter()
                    .zip(widths)
                    .map(|(cell, width)| format!("{cell:width$}  "))
                    .collect::<String>()
                    .trim_end()
                    .to_owned()
            };
            if rows.len() == 1 { when_empty.into() } else { rows.iter().map(line).collect::<Vec<_>>().join("\n") }
        });
    }
}

/// Words from the command line, or standard input for a lone `-`.
pub fn words_or_stdin(words: &[String]) -> anyhow::Result<String> {
    let text = if words == ["-"] { std::io::read_to_string(std::io::stdin())? } else { words.join(" ") };
    anyhow::ensure!(!text.trim().is_empty(), "the text is empty");
    anyhow::ensure!(text.len() <= 128 << 10, "the text is longer than 128 KiB");
    Ok(text)
}

/// A link, and its QR code for a phone's camera.
pub fn link_with_qr(link: &str) {
    use qrcode::render::unicode::Dense1x2;
    if let Ok(code) = qrcode::QrCode::with_error_correction_level(link, qrcode::EcLevel::L) {
        print(code.render().dark_color(Dense1x2::Light).light_color(Dense1x2::Dark).build());
    }
    print(link);
}
