//! What the rich editor sends, as Markdown.

use super::{
    content::Extras,
    entities::dated,
    wire::{File, Location},
};
use crate::{
    channels::inbox::markdown::{self, joined},
    model::quotation,
};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct RichMessage {
    blocks: Vec<Block>,
}

/// The fields of every kind of block, so that one of a new kind still gives up its words.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Block {
    #[serde(rename = "type")]
    kind: String,
    #[serde(alias = "summary", alias = "expression")]
    text: Text,
    blocks: Vec<Block>,
    items: Vec<Item>,
    cells: Vec<Vec<Cell>>,
    buttons: Vec<Span>,
    caption: Text,
    credit: Text,
    language: String,
    size: usize,
    location: Option<Location>,
    photo: Vec<File>,
    #[serde(alias = "animation", alias = "audio", alias = "video", alias = "voice_note")]
    document: Option<File>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Item {
    label: String,
    blocks: Vec<Block>,
    has_checkbox: bool,
    is_checked: bool,
    value: Option<i64>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Cell {
    text: Text,
    colspan: usize,
    rowspan: usize,
}

#[derive(Default, Deserialize)]
#[serde(untagged)]
enum Text {
    Plain(String),
    Several(Vec<Text>),
    Span(Box<Span>),
    #[default]
    None,
}

/// Formatted text. A caption and a button have this shape too.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Span {
    #[serde(rename = "type")]
    kind: String,
    #[serde(alias = "alternative_text", alias = "expression", alias = "button")]
    text: Text,
    credit: Text,
    #[serde(alias = "email_address", alias = "phone_number")]
    url: String,
    unix_time: Option<i64>,
}

impl RichMessage {
    pub fn as_markdown(&self, extras: &mut Extras) -> String {
        blocks(&self.blocks, "\n\n", extras)
    }
}

fn blocks(blocks: &[Block], gap: &str, extras: &mut Extras) -> String {
    joined(blocks.iter().map(|block| block.write(extras)), gap)
}

fn credited(text: String, credit: &Text) -> String {
    joined([text, markdown::between("— ", &credit.write(), "")], "\n")
}

impl Block {
    fn write(&self, extras: &mut Extras) -> String {
        extras.add_photo(&self.photo);
        self.document.iter().for_each(|file| extras.add(file, &self.kind, false));
        let text = credited(joined([self.text.write(), blocks(&self.blocks, "\n\n", extras)], "\n\n"), &self.credit);
        let body = match self.kind.as_str() {
            "heading" => format!("{} {text}", "#".repeat(self.size.clamp(1, 6))),
            "pre" => markdown::fenced(&self.language, &text),
            "blockquote" | "expandable_blockquote" | "pullquote" => quotation(&text),
            "mathematical_expression" => format!("$$\n{text}\n$$"),
            "divider" => "---".into(),
            "list" => joined(self.items.iter().map(|item| item.write(extras)), "\n"),
            "table" => table(&self.cells),
            "buttons" => joined(self.buttons.iter().map(Span::write), " · "),
            "map" => self.location.as_ref().map(Location::to_string).unwrap_or_default(),
            "paragraph" | "footer" | "details" | "thinking" | "anchor" | "collage" | "slideshow" | "photo" => text,
            "animation" | "audio" | "document" | "video" | "voice_note" => text,
            unknown => {
                extras.left_out.push(unknown.into());
                text
            }
        };
        joined([body, self.caption.write()], "\n\n")
    }
}

impl Item {
    fn write(&self, extras: &mut Extras) -> String {
        // The owner may write "do b first", so a label that is a letter stays one.
        let mark = match (self.value, self.label.trim().trim_end_matches(['.', ')'])) {
            (None, label) if !label.contains(char::is_alphanumeric) => "- ".into(),
            (Some(number), "") => format!("{number}. "),
            (_, label) => format!("{label}. "),
        };
        let tick = match (self.has_checkbox, self.is_checked) {
            (false, _) => "",
            (true, false) => "[ ] ",
            (true, true) => "[x] ",
        };
        let indent = format!("\n{}", " ".repeat(mark.len()));
        format!("{mark}{tick}{}", blocks(&self.blocks, "\n", extras).replace('\n', &indent))
    }
}

/// Markdown has no merged cells, so empty ones keep the others in their columns.
fn table(rows: &[Vec<Cell>]) -> String {
    const WIDEST_CELL: usize = 64;
    let mut grid: Vec<Vec<Option<String>>> = vec![Vec::new(); rows.len()];
    for (top, cell) in rows.iter().enumerate().flat_map(|(top, row)| row.iter().map(move |cell| (top, cell))) {
        let left = grid[top].iter().position(Option::is_none).unwrap_or(grid[top].len());
        let right = left + cell.colspan.clamp(1, WIDEST_CELL);
        for row in grid.iter_mut().skip(top).take(cell.rowspan.max(1)) {
            row.resize(row.len().max(right), None);
            row[left..right].fill(Some(String::new()));
        }
        grid[top][left] = Some(cell.text.write().replace('|', "\\|").replace('\n', "<br>"));
    }
    let width = grid.iter().map(Vec::len).max().unwrap_or(0);
    let mut lines = Vec::new();
    for mut row in grid {
        row.resize(width, None);
        lines.push(format!("| {} |", row.into_iter().map(Option::unwrap_or_default).collect::<Vec<_>>().join(" | ")));
        if lines.len() == 1 {
            lines.push(format!("|{}", " --- |".repeat(width)));
        }
    }
    lines.join("\n")
}

impl Text {
    fn write(&self) -> String {
        match self {
            Self::Plain(text) => text.clone(),
            Self::Several(texts) => texts.iter().map(Self::write).collect(),
            Self::Span(span) => span.write(),
            Self::None => String::new(),
        }
    }
}

impl Span {
    fn write(&self) -> String {
        let text = markdown::link(&self.text.write(), &self.url);
        let text = match self.kind.as_str() {
            "date_time" => dated(&text, self.unix_time),
            "mathematical_expression" => markdown::between("$", &text, "$"),
            style => markdown::styled(style, &text),
        };
        credited(text, &self.credit)
    }
}
