//! Reading an agent's Markdown so that none of it is lost. Agents write `src/__init__.py`, `2*3*4` and `\.rs$` without
//! backticks, and a strict reader takes those for markup.

use pulldown_cmark::{CodeBlockKind, CowStr, Event, Options, Parser, Tag, TagEnd};
use std::ops::Range;

const OPTIONS: Options = Options::ENABLE_STRIKETHROUGH.union(Options::ENABLE_TABLES).union(Options::ENABLE_TASKLISTS);

/// If a letter or digit would still be lost, the whole source comes as plain text.
pub fn events(source: &str) -> Vec<Event<'_>> {
    let mut reader = Reader {
        source,
        events: Vec::new(),
        literal: Vec::new(),
        next_numbers: Vec::new(),
        shown_to: 0,
        in_code: false,
        in_table: false,
    };
    let parser = Parser::new_ext(source, OPTIONS);
    let mut definitions: Vec<_> = parser.reference_definitions().iter().map(|(_, one)| one.span.clone()).collect();
    definitions.sort_by_key(|span| span.start);
    parser.into_offset_iter().for_each(|(event, range)| reader.take(event, range));
    for span in definitions {
        reader.events.extend(paragraph(&source[span]));
    }
    if keeps_every_letter(source, &reader.events) { reader.events } else { paragraph(source).collect() }
}

/// The words alone, on one line.
pub fn plain(source: &str) -> String {
    let piece = |event| match event {
        Event::Text(text) | Event::Code(text) | Event::Html(text) | Event::InlineHtml(text) => text,
        Event::Start(Tag::Strikethrough) | Event::End(TagEnd::Strikethrough) => "~~".into(),
        Event::Start(_) | Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link | TagEnd::Image) => "".into(),
        _ => " ".into(),
    };
    events(source).into_iter().map(piece).fold(String::new(), |all, piece| all + &piece)
}

fn paragraph(text: &str) -> impl Iterator<Item = Event<'_>> {
    let lines = text.lines().flat_map(|line| [Event::HardBreak, Event::Text(line.into())]).skip(1);
    [Event::Start(Tag::Paragraph)].into_iter().chain(lines).chain([Event::End(TagEnd::Paragraph)])
}

struct Reader<'a> {
    source: &'a str,
    events: Vec<Event<'a>>,
    /// For each open emphasis, its marks if they are to stay text.
    literal: Vec<Option<&'a str>>,
    /// For each open list, the number that its next item would be shown with.
    next_numbers: Vec<Option<u64>>,
    /// Where the last text or cell ended.
    shown_to: usize,
    in_code: bool,
    in_table: bool,
}

impl<'a> Reader<'a> {
    fn text(&mut self, text: impl Into<CowStr<'a>>) {
        self.events.push(Event::Text(text.into()));
    }

    fn take(&mut self, event: Event<'a>, range: Range<usize>) {
        let written = &self.source[range.clone()];
        match event {
            Event::Start(Tag::Emphasis | Tag::Strong | Tag::Strikethrough) => {
                let width = if matches!(event, Event::Start(Tag::Emphasis))
                    || !written.starts_with(['*', '_']) && !written.starts_with("~~")
                {
                    1
                } else {
                    2
                };
                let marks = written.get(..width).filter(|_| !is_emphasis(self.source, &range, width));
                self.literal.push(marks);
                self.events.push(marks.map_or(event, |marks| Event::Text(marks.into())));
            }
            Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough) => {
                let marks = self.literal.pop().flatten();
                self.events.push(marks.map_or(event, |marks| Event::Text(marks.into())));
            }
            // As written, so that `&amp;` and `\.` stay what they are.
            Event::Text(_) if !self.in_code => {
                let is_escaped = range.start > self.shown_to && self.source[..range.start].ends_with('\\');
                if is_escaped && !(self.in_table && written.starts_with('|')) {
                    self.text("\\");
                }
                self.text(written);
                self.shown_to = range.end;
            }
            Event::HardBreak if written.starts_with('\\') => {
                self.text("\\");
                self.events.push(event);
            }
            Event::Start(Tag::Item) => self.item(written),
            Event::End(TagEnd::TableRow) => self.row_end(range),
            Event::Start(Tag::Link { ref title, .. } | Tag::Image { ref title, .. }) if !title.is_empty() => {
                self.text(format!("({title}) "));
                self.events.push(event);
            }
            _ => {
                match &event {
                    Event::Start(Tag::CodeBlock(_)) => self.in_code = true,
                    Event::End(TagEnd::CodeBlock) => self.in_code = false,
                    Event::Start(Tag::Table(_)) => self.in_table = true,
                    Event::End(TagEnd::Table) => self.in_table = false,
                    Event::End(TagEnd::TableCell) => self.shown_to = self.shown_to.max(range.end),
                    Event::Start(Tag::List(first)) => self.next_numbers.push(*first),
                    Event::End(TagEnd::List(_)) => drop(self.next_numbers.pop()),
                    _ => {}
                }
                self.events.push(event);
            }
        }
    }

    /// A list that skips a number goes on as a new list. A `+` can be a diff's.
    fn item(&mut self, written: &str) {
        let marker = written.trim_start();
        let number = marker.split(['.', ')']).next().and_then(|digits| digits.parse::<u64>().ok());
        if let Some((Some(next), number)) = self.next_numbers.last_mut().zip(number)
            && std::mem::replace(next, number + 1) != number
        {
            self.events.extend([Event::End(TagEnd::List(true)), Event::Start(Tag::List(Some(number)))]);
        }
        self.events.push(Event::Start(Tag::Item));
        if marker.starts_with('+') {
            self.text("+ ");
        }
    }

    /// A row with more cells than its heading often has a `|` in a command. It is shown as written, in one cell.
    fn row_end(&mut self, row: Range<usize>) {
        let rest = self.source.get(self.shown_to..row.end).unwrap_or_default().trim();
        if !matches!(rest, "" | "|") {
            let start = self.events.iter().rposition(|event| *event == Event::Start(Tag::TableRow));
            self.events.truncate(start.map_or(self.events.len(), |start| start + 1));
            let written = Event::Text(self.source[row].trim().into());
            self.events.extend([Event::Start(Tag::TableCell), written, Event::End(TagEnd::TableCell)]);
        }
        self.events.push(Event::End(TagEnd::TableRow));
    }
}

/// False for marks that are part of a name, a path, a glob or a sum.
fn is_emphasis(source: &str, range: &Range<usize>, width: usize) -> bool {
    let (before, after) = (source[..range.start].trim_end_matches('*'), source[range.end..].trim_start_matches('*'));
    let inner = source.get(range.start + width..range.end - width).unwrap_or_default();
    let joins = |c: char| c.is_ascii_alphanumeric() || "/\\_=$".contains(c);
    let is_joined = before.ends_with(|c| joins(c) || ".)]".contains(c))
        || after.strip_prefix('.').unwrap_or(after).starts_with(joins);
    let is_glob = inner.starts_with(['/', '.']) || inner.ends_with('/');
    match source.as_bytes()[range.start] {
        _ if is_joined || is_glob => false,
        b'_' => inner.contains(' ') && !inner.contains('_'),
        b'~' => width == 2,
        _ => true,
    }
}

fn keeps_every_letter(source: &str, events: &[Event]) -> bool {
    let count = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).count();
    let (mut shown, mut numbers) = (0, Vec::new());
    for event in events {
        match event {
            Event::Text(text) | Event::Code(text) | Event::Html(text) | Event::InlineHtml(text) => shown += count(text),
            // An address that is written out is shown as the link's words.
            Event::Start(Tag::Link { link_type, dest_url, .. } | Tag::Image { link_type, dest_url, .. }) => {
                shown += usize::from(*link_type == pulldown_cmark::LinkType::Inline) * count(dest_url);
            }
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                shown += count(info.split_whitespace().next().unwrap_or_default());
            }
            Event::Start(Tag::List(first)) => numbers.push(*first),
            Event::End(TagEnd::List(_)) => drop(numbers.pop()),
            Event::Start(Tag::Item) => {
                if let Some(Some(number)) = numbers.last_mut() {
                    shown += number.to_string().len();
                    *number += 1;
                }
            }
            Event::TaskListMarker(true) => shown += 1,
            _ => {}
        }
    }
    shown >= count(source)
}
