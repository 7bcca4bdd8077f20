//! A pane's contents at one moment.

use super::style::{Run, Style};
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Screen {
    pub lines: Vec<String>,
    /// The same lines with dim and inverse text blanked: placeholders are dim, and a drawn cursor is inverse.
    pub solid: Vec<String>,
    /// The same lines with their colours.
    pub runs: Vec<Vec<Run>>,
    /// Column, row.
    pub cursor: (usize, usize),
    pub shows_cursor: bool,
    /// Keys sent here would also reach the window's other panes.
    pub synchronized: bool,
    pub tty: PathBuf,
    pub title: String,
    /// Where a key would land, in tmux's terms. Keys are sent only while this still holds.
    pub(super) focus: String,
}

impl Screen {
    /// Reads the output of `capture-pane -e`.
    pub fn from_capture(capture: &str) -> Self {
        let (mut plain, mut solid) = (String::new(), String::new());
        let (mut style, mut runs, mut line) = (Style::default(), Vec::new(), Vec::<Run>::new());
        let mut chars = capture.chars().peekable();
        while let Some(c) = chars.next() {
            match (c, chars.peek()) {
                ('\x1b', Some('[')) => {
                    style.apply(&chars.by_ref().skip(1).take_while(|c| !c.is_ascii_alphabetic()).collect::<String>());
                }
                // A hyperlink, up to its `ESC \`.
                ('\x1b', Some(']')) => {
                    while chars.next().is_some_and(|c| c != '\x1b') {}
                    chars.next();
                }
                ('\x1b' | '\x0e' | '\x0f', _) => {}
                _ => {
                    let c = if c == '\u{a0}' { ' ' } else { c };
                    plain.push(c);
                    solid.push(if (style.dim || style.inverse) && c != '\n' { ' ' } else { c });
                    match line.last_mut() {
                        _ if c == '\n' => runs.push(std::mem::take(&mut line)),
                        Some(run) if run.style == style => run.text.push(c),
                        _ => line.push(Run { text: c.into(), style }),
                    }
                }
            }
        }
        let lines = |text: &str| text.lines().map(|line| line.trim_end().to_owned()).collect();
        runs.push(line);
        Self { lines: lines(&plain), solid: lines(&solid), runs, ..Self::default() }
    }

    pub fn text(&self) -> String {
        self.lines.join("\n").trim_matches('\n').to_owned()
    }

    /// The last `count` lines that are not blank, bottom first.
    pub fn bottom(&self, count: usize) -> impl Iterator<Item = &str> {
        self.lines.iter().rev().map(|line| line.trim()).filter(|line| !line.is_empty()).take(count)
    }
}
