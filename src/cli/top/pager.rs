//! The scrolling part of the screen. It knows whether its end has been in view.

use super::wrap;
use ratatui::{
    prelude::{Buffer, Rect},
    style::{Color, Style},
};

/// An agent's text always stands behind a mark in the margin, so that it cannot pass for hailer's own.
const MARGIN: u16 = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Own(Style),
    /// The option that the cursor is on, which is kept in view.
    Chosen,
    Prose,
    Code,
    Diff,
}

#[derive(PartialEq)]
pub struct Piece(pub Look, pub String);

struct Line {
    margin: &'static str,
    text: String,
    style: Style,
}

#[derive(Default)]
pub struct Pager {
    pieces: Vec<Piece>,
    lines: Vec<Line>,
    /// What `lines` were wrapped for. None when they are out of date.
    width: Option<u16>,
    height: usize,
    top: usize,
    pub has_shown_end: bool,
}

impl Pager {
    /// True if that changed anything.
    pub fn set(&mut self, pieces: Vec<Piece>) -> bool {
        let is_new = pieces != self.pieces;
        if is_new {
            (self.pieces, self.width, self.has_shown_end) = (pieces, None, false);
        }
        is_new
    }

    pub fn scroll(&mut self, lines: isize) {
        self.top = self.top.saturating_add_signed(lines).min(self.lines.len().saturating_sub(self.height));
    }

    /// A page keeps one line of the one before.
    pub fn page(&self) -> isize {
        self.height.saturating_sub(1).max(1).cast_signed()
    }

    /// How many lines are out of view, above and below.
    pub fn hidden(&self) -> (usize, usize) {
        (self.top, self.lines.len().saturating_sub(self.top + self.height))
    }

    pub fn draw(&mut self, area: Rect, buffer: &mut Buffer) {
        self.height = area.height.into();
        if self.width.replace(area.width) != Some(area.width) {
            self.lay_out(area.width.saturating_sub(MARGIN).into());
        }
        self.scroll(0);
        for (line, y) in self.lines[self.top..].iter().zip(area.top()..area.bottom()) {
            buffer.set_string(area.x, y, line.margin, Style::new().dim());
            buffer.set_string(area.x + MARGIN, y, &line.text, line.style);
        }
        self.has_shown_end |= self.height > 0 && self.hidden().1 == 0;
    }

    fn lay_out(&mut self, width: usize) {
        self.lines.clear();
        for Piece(look, text) in &self.pieces {
            let start = self.lines.len();
            for line in text.strip_suffix('\n').unwrap_or(text).split('\n') {
                let is_exact = matches!(look, Look::Code | Look::Diff);
                let rows = if is_exact { wrap::line(line, width, false) } else { wrap::prose(line, width) };
                let lines = rows.into_iter().enumerate();
                self.lines.extend(lines.map(|(row, text)| Line {
                    margin: look.margin(row),
                    text,
                    style: look.style(line),
                }));
            }
            if *look == Look::Chosen {
                self.top = self.top.min(start).max(self.lines.len().saturating_sub(self.height));
            }
        }
    }
}

impl Look {
    fn margin(self, row: usize) -> &'static str {
        match self {
            Self::Own(_) | Self::Chosen => "",
            // In a command, a line that was wrapped and a new line mean different things.
            Self::Code | Self::Diff if row > 0 => "↪",
            _ => "│",
        }
    }

    fn style(self, line: &str) -> Style {
        match (self, line.chars().next()) {
            (Self::Own(style), _) => style,
            (Self::Chosen, _) => Style::new().reversed(),
            (Self::Code, _) => Style::new().bold(),
            (Self::Diff, Some('+')) => Color::Green.into(),
            (Self::Diff, Some('-')) => Color::Red.into(),
            (Self::Diff, Some('@')) => Color::Cyan.into(),
            _ => Style::new(),
        }
    }
}
