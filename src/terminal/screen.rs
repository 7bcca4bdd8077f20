//! A pane's contents at one moment.

use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Screen {
    pub lines: Vec<String>,
    /// The same lines with dim and inverse text blanked: placeholders are dim, and a drawn cursor is inverse.
    pub solid: Vec<String>,
    /// Column, row.
    pub cursor: (usize, usize),
    pub shows_cursor: bool,
    /// Keys sent here would also reach the window's other panes.
    pub synchronized: bool,
    pub tty: PathBuf,
}

impl Screen {
    /// Reads the output of `capture-pane -e`.
    pub fn from_capture(capture: &str) -> Self {
        let (mut plain, mut solid) = (String::new(), String::new());
        let (mut dim, mut inverse) = (false, false);
        let mut chars = capture.chars().peekable();
        while let Some(c) = chars.next() {
            match (c, chars.peek()) {
                ('\x1b', Some('[')) => {
                    let codes: String = chars.by_ref().skip(1).take_while(|c| !c.is_ascii_alphabetic()).collect();
                    let mut codes = codes.split(';');
                    while let Some(code) = codes.next() {
                        match code {
                            "" | "0" => (dim, inverse) = (false, false),
                            "2" | "22" => dim = code == "2",
                            "7" | "27" => inverse = code == "7",
                            "38" | "48" | "58" => {
                                let colour = if codes.next() == Some("5") { 1 } else { 3 };
                                codes.nth(colour - 1);
                            }
                            _ => {}
                        }
                    }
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
                    solid.push(if (dim || inverse) && c != '\n' { ' ' } else { c });
                }
            }
        }
        let lines = |text: &str| text.lines().map(|line| line.trim_end().to_owned()).collect();
        Self { lines: lines(&plain), solid: lines(&solid), ..Self::default() }
    }

    pub fn text(&self) -> String {
        self.lines.join("\n").trim_matches('\n').to_owned()
    }

    /// The last `count` lines that are not blank, bottom first.
    pub fn bottom(&self, count: usize) -> impl Iterator<Item = &str> {
        self.lines.iter().rev().map(|line| line.trim()).filter(|line| !line.is_empty()).take(count)
    }
}
