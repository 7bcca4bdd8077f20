//! Outside text as rows of cells. Everything drawn passes through here, so nothing in it is obeyed or dropped.

use crate::model::text;
use ratatui::{buffer::CellWidth, style::Style, text::Span};

/// The most characters that one cell may hold. More than that are marks piled up to hide something.
const CELL_CHARS: usize = 8;

/// Prose keeps its emoji. The selector after one is left out, since terminals disagree on its width.
pub fn without_emoji_selectors(text: &str) -> String {
    let mut before = ' ';
    let is_kept = |c: &char| {
        let follows_symbol = matches!(std::mem::replace(&mut before, *c), '\u{2100}'..='\u{2bff}' | '\u{1f000}'..);
        *c != '\u{fe0f}' || !follows_symbol
    };
    text.chars().filter(is_kept).collect()
}

/// Calls `take` with each cell of one line, and its width.
fn each_cell(line: &str, mut take: impl FnMut(&str, usize)) {
    let line = text::reveal(line).replace('\t', "⇥   ");
    if line.is_ascii() {
        return (0..line.len()).for_each(|at| take(&line[at..=at], 1));
    }
    for cell in Span::raw(line).styled_graphemes(Style::new()).map(|grapheme| grapheme.symbol) {
        if cell.chars().count() <= CELL_CHARS && cell.cell_width() > 0 {
            take(cell, cell.cell_width().into());
        } else {
            let spelt: String = cell.chars().map(|c| format!("⟨U+{:04X}⟩", u32::from(c))).collect();
            spelt.chars().for_each(|c| take(c.encode_utf8(&mut [0; 4]), 1));
        }
    }
}

/// One line as rows no wider than `width`. With `at_words`, a row ends after a space where it can.
pub fn line(line: &str, width: usize, at_words: bool) -> Vec<String> {
    let (mut rows, mut row, mut used) = (Vec::new(), String::new(), 0);
    // The row's length and width after its last space.
    let mut gap = None;
    each_cell(line, |cell, wide| {
        while used + wide > width && used > 0 {
            let (length, before) = gap.take().unwrap_or((row.len(), used));
            let rest = row.split_off(length);
            rows.push(std::mem::replace(&mut row, rest));
            used -= before;
        }
        row.push_str(cell);
        used += wide;
        if at_words && cell == " " {
            gap = Some((row.len(), used));
        }
    });
    rows.push(row);
    rows
}

pub fn prose(text: &str, width: usize) -> Vec<String> {
    without_emoji_selectors(text).split('\n').flat_map(|one| line(one, width, true)).collect()
}

/// On one row of exactly `width` cells, ending in `…` if some is left out.
pub fn fit(text: &str, width: usize) -> String {
    let text = without_emoji_selectors(&text::clip(text, width * CELL_CHARS + 2)).replace('\n', " ⏎ ");
    let mut row = match &line(&text, width, false)[..] {
        [whole] => whole.clone(),
        _ => line(&text, width.saturating_sub(1), false).swap_remove(0) + "…",
    };
    row.push_str(&" ".repeat(width.saturating_sub(self::width(&row))));
    row
}

pub fn width(row: &str) -> usize {
    let mut sum = 0;
    each_cell(row, |_, wide| sum += wide);
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_takes_no_cell_is_spelt_out() {
        assert_eq!(line("\u{301}a\u{1b}", 40, false), ["⟨U+0301⟩a⟨U+001B⟩"]);
        assert_eq!([fit("漢字漢字", 6), fit("漢字", 4)], ["漢字… ", "漢字"]);
    }

    proptest::proptest! {
        #[test]
        fn wrapping_loses_nothing_and_overflows_nowhere(text in "[a-c 漢é🙂\u{202e}]{0,80}", room in 2..30usize, at_words: bool) {
            let rows = line(&text, room, at_words);
            assert_eq!(rows.concat(), text::reveal(&text));
            assert!(rows.iter().all(|row| width(row) <= room));
        }
    }
}
