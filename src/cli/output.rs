//! Printing for people and for pipes.

use crate::model::{Time, since, text};
use serde::Serialize;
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

/// Outside text as one line that cannot move the cursor or hide anything.
pub fn cell(text: &str) -> String {
    text::reveal(text).replace('\n', " ⏎ ")
}

pub fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or_else(|| "-".into(), |value| value.to_string())
}

/// One of hailer's own sentences, which may quote outside text.
pub fn sentence(text: &str) -> String {
    text::reveal_prose(text)
}

pub fn age(time: Time) -> String {
    text::duration(since(time))
}

pub fn local_time(time: Time) -> String {
    time.with_timezone(&chrono::Local).format("%Y-%m-%d %H:%M:%S").to_string()
}

impl Format {
    pub fn value<T: Serialize + ?Sized>(self, value: &T, for_people: impl FnOnce(&T) -> String) {
        print(if self.json { serde_json::to_string_pretty(value).unwrap_or_default() } else { for_people(value) });
    }

    pub fn table<T: Serialize, const N: usize>(
        self,
        list: &[T],
        when_empty: &str,
        head: [&str; N],
        row: impl Fn(&T) -> [String; N],
    ) {
        self.value(list, |list| {
            if list.is_empty() {
                return when_empty.into();
            }
            let body = list.iter().map(|item| row(item).map(|text| cell(&text)));
            let rows: Vec<[String; N]> = [head.map(String::from)].into_iter().chain(body).collect();
            let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(60);
            let widths: [usize; N] = std::array::from_fn(width);
            let line = |row: &[String; N]| {
                let padded: String = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
                padded.trim_end().to_owned()
            };
            rows.iter().map(line).collect::<Vec<_>>().join("\n")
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

pub fn complain(error: &anyhow::Error) {
    eprintln!("hailer: {}", crate::model::text::of_error(error));
}
