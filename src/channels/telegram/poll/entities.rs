//! A text with its entities, as Markdown.

use crate::{
    channels::inbox::markdown,
    model::{Time, quotation},
};
use serde::Deserialize;
use std::{cmp::Reverse, ops::Range};

/// Deeper than there are kinds of entity to nest.
const DEEPEST: usize = 32;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Entity {
    #[serde(rename = "type")]
    kind: String,
    /// In UTF-16 units, as is the length.
    offset: usize,
    length: usize,
    url: String,
    language: String,
    unix_time: Option<i64>,
}

impl Entity {
    /// Whether the bare words would say something else.
    pub fn changes_meaning(&self) -> bool {
        matches!(&*self.kind, "strikethrough" | "text_link" | "blockquote" | "expandable_blockquote" | "date_time")
    }

    fn is_block(&self) -> bool {
        matches!(&*self.kind, "pre" | "blockquote" | "expandable_blockquote")
    }

    fn is_code(&self) -> bool {
        matches!(&*self.kind, "pre" | "code")
    }

    fn mark(&self, text: &str) -> String {
        match self.kind.as_str() {
            "pre" => markdown::fenced(&self.language, text),
            "blockquote" | "expandable_blockquote" => quotation(text),
            "text_link" => markdown::link(text, &self.url),
            "date_time" => dated(text, self.unix_time),
            style => markdown::styled(style, text),
        }
    }
}

/// "Tomorrow", with the moment that was picked for it.
pub fn dated(text: &str, unix_time: Option<i64>) -> String {
    match unix_time.and_then(|seconds| Time::from_timestamp(seconds, 0)) {
        Some(moment) => format!("{text} ({moment})"),
        None => text.into(),
    }
}

pub fn as_markdown(text: &str, entities: &[Entity]) -> String {
    let units: Vec<u16> = text.encode_utf16().collect();
    let spans = entities.iter().map(|entity| (entity.offset..entity.offset.saturating_add(entity.length), entity));
    write(&units, 0..units.len(), &spans.collect::<Vec<_>>(), 0)
}

type Span<'a> = (Range<usize>, &'a Entity);

/// What there is of the spans inside a range, outermost first. Code goes innermost, since no mark counts inside it.
fn inside<'a>(spans: &[Span<'a>], range: &Range<usize>) -> Vec<Span<'a>> {
    let clipped = spans.iter().map(|(span, entity)| (span.start.max(range.start)..span.end.min(range.end), *entity));
    let mut spans: Vec<Span> = clipped.filter(|(span, _)| !span.is_empty()).collect();
    spans.sort_by_key(|(span, entity)| (span.start, Reverse(span.end), entity.is_code(), !entity.is_block()));
    spans
}

fn write(units: &[u16], mut range: Range<usize>, spans: &[Span], depth: usize) -> String {
    let (mut text, mut spans) = (String::new(), inside(spans, &range));
    while let Some(((span, entity), others)) = spans.split_first().filter(|_| depth < DEEPEST) {
        text += &String::from_utf16_lossy(&units[range.start..span.start]);
        if entity.is_block() && !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        text += &entity.mark(&write(units, span.clone(), if entity.is_code() { &[] } else { others }, depth + 1));
        range.start = span.end;
        if entity.is_block() && !range.is_empty() {
            // Without an empty line, what follows a quotation would be part of it.
            let wanted = if entity.is_code() { 1 } else { 2 };
            let breaks = units[range.clone()].iter().take(wanted).take_while(|unit| **unit == u16::from(b'\n'));
            text += &"\n".repeat(wanted - breaks.count());
        }
        spans = inside(others, &range);
    }
    text + &String::from_utf16_lossy(&units[range])
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn no_entities_lose_a_letter(text in "[a-z汉 \n]{0,40}", spans in prop::collection::vec((0..7usize, 0..50usize, 0..50usize), 0..8)) {
            let kinds = ["bold", "strikethrough", "code", "pre", "blockquote", "spoiler", "unheard_of"];
            let entity = |(kind, offset, length): (usize, _, _)| Entity { kind: kinds[kind].into(), offset, length, ..Entity::default() };
            let written = as_markdown(&text, &spans.into_iter().map(entity).collect::<Vec<_>>());
            let letters = |text: &str| text.replace(|c: char| !c.is_alphabetic(), "");
            prop_assert_eq!(letters(&written), letters(&text));
        }
    }
}
