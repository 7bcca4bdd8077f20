//! Blocks and Markdown as a flat run of styled text. Flat text can be split anywhere and still be valid.

use crate::model::{Block, markdown};
use pulldown_cmark::{CodeBlockKind, Event, Tag, TagEnd};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Style {
    pub bold: bool,
    pub italic: bool,
    pub strike: bool,
    pub code: bool,
    /// Set apart from the rest of the card.
    pub quote: bool,
    /// A code block, with its language.
    pub pre: Option<String>,
    pub link: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub text: String,
    pub style: Style,
}

impl Span {
    /// With the styles that carry meaning: where a link leads, and that words are struck out.
    fn spelt_out(&self) -> String {
        let text = if self.style.strike { format!("~~{}~~", self.text) } else { self.text.clone() };
        match &self.style.link {
            Some(link) if *link != self.text => format!("{text} ({link})"),
            _ => text,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Rich(pub Vec<Span>);

impl Rich {
    pub fn push(&mut self, text: &str, style: &Style) {
        match self.0.last_mut() {
            _ if text.is_empty() => {}
            Some(last) if last.style == *style => last.text.push_str(text),
            _ => self.0.push(Span { text: text.into(), style: style.clone() }),
        }
    }

    pub fn plain(&mut self, text: &str) {
        self.push(text, &Style::default());
    }

    /// Makes the text so far end in `count` line breaks, unless there is none yet.
    pub fn breaks(&mut self, count: usize) {
        let Some(last) = self.0.last() else { return };
        let present = last.text.chars().rev().take_while(|c| *c == '\n').count();
        self.plain(&"\n".repeat(count.saturating_sub(present)));
    }

    pub fn blocks(&mut self, blocks: &[Block]) {
        let pre = |language: &str| Style { pre: Some(language.into()), ..Style::default() };
        for block in blocks {
            self.breaks(2);
            match block {
                Block::Text(text) => self.plain(text),
                Block::Code(text) => self.push(text, &pre("")),
                Block::Diff(text) => self.push(text.trim_end_matches('\n'), &pre("diff")),
                Block::Markdown(text) => self.markdown(text),
                Block::Found { text, words } => {
                    for (piece, is_found) in around(words, text) {
                        self.push(piece, &Style { bold: is_found, ..Style::default() });
                    }
                }
                Block::Long { start, .. } => self.blocks(std::slice::from_ref(start)),
            }
        }
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|span| span.text.as_str()).collect()
    }

    /// For channels that show agent text with no markup at all. A link's address follows its words.
    pub fn flatten(block: &Block) -> Block {
        if let Block::Found { text, words } = block {
            let mark = |(piece, is_found): (&str, bool)| if is_found { format!("«{piece}»") } else { piece.into() };
            return Block::Text(around(words, text).into_iter().map(mark).collect());
        }
        if !block.is_markdown() {
            return block.clone();
        }
        let mut rich = Self::default();
        rich.blocks(std::slice::from_ref(block));
        Block::Text(rich.0.iter().map(Span::spelt_out).collect()).starting(block.whole().cloned())
    }

    /// The same text with no styles, for when there are more than a message can hold.
    pub fn without_styles(&self) -> Self {
        let spell = |span: &Span| match span.style.code {
            true => format!("`{}`", span.spelt_out()),
            false => span.spelt_out(),
        };
        Self(vec![Span { text: self.0.iter().map(spell).collect(), style: Style::default() }])
    }

    fn markdown(&mut self, source: &str) {
        let mut styles = vec![Style::default()];
        // The next number of each open list, and the target of each open link that is shown as text.
        let (mut lists, mut targets): (Vec<Option<u64>>, Vec<String>) = (Vec::new(), Vec::new());
        let mut at_marker = false;
        let mut cells = 0;
        for event in markdown::events(source) {
            let mut style = styles.last().cloned().unwrap_or_default();
            let follows_marker = std::mem::take(&mut at_marker);
            let gap = if follows_marker {
                0
            } else if lists.is_empty() {
                2
            } else {
                1
            };
            match event {
                Event::Start(tag) => {
                    match tag {
                        Tag::Paragraph | Tag::HtmlBlock | Tag::Table(_) => self.breaks(gap),
                        Tag::Heading { .. } => {
                            self.breaks(gap);
                            style.bold = true;
                        }
                        Tag::BlockQuote(_) => {
                            self.breaks(gap);
                            self.plain("▎");
                            (style.italic, at_marker) = (true, true);
                        }
                        Tag::CodeBlock(kind) => {
                            self.breaks(gap.max(1));
                            let info = if let CodeBlockKind::Fenced(info) = &kind { info } else { "" };
                            let language = info.chars().take_while(char::is_ascii_alphanumeric).take(20).collect();
                            style = Style { pre: Some(language), ..Style::default() };
                        }
                        Tag::List(first) => {
                            self.breaks(gap);
                            lists.push(first);
                        }
                        Tag::Item => {
                            self.breaks(1);
                            self.plain(&"  ".repeat(lists.len().saturating_sub(1).min(6)));
                            let number = lists
                                .last_mut()
                                .and_then(Option::as_mut)
                                .map(|next| std::mem::replace(next, *next + 1));
                            self.plain(&number.map_or("• ".into(), |number| format!("{number}. ")));
                            at_marker = true;
                        }
                        Tag::Strong => style.bold = true,
                        Tag::TableHead => (style.bold, cells) = (true, 0),
                        Tag::TableRow => {
                            self.breaks(1);
                            cells = 0;
                        }
                        Tag::TableCell => {
                            self.push(if cells > 0 { " │ " } else { "" }, &style);
                            cells += 1;
                        }
                        Tag::Emphasis => style.italic = true,
                        Tag::Strikethrough => style.strike = true,
                        Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. } => {
                            let is_web = crate::config::HttpUrl::parse(&dest_url).is_some() && dest_url.len() <= 500;
                            style.link = is_web.then(|| dest_url.to_string());
                            targets.push(if is_web || dest_url.is_empty() {
                                String::new()
                            } else {
                                format!(" ({dest_url})")
                            });
                        }
                        _ => {}
                    }
                    styles.push(style);
                }
                Event::End(tag) => {
                    styles.pop();
                    match tag {
                        TagEnd::List(_) => drop(lists.pop()),
                        TagEnd::Link | TagEnd::Image => self.plain(&targets.pop().unwrap_or_default()),
                        _ => {}
                    }
                }
                // Markup in agent text stays text. In a link's title, an entity can spell a character that the card's check never saw.
                Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                    self.push(&crate::model::text::reveal_prose(&text), &style);
                }
                Event::Code(text) => {
                    self.push(&text, &Style { code: true, strike: style.strike, link: style.link, ..Style::default() })
                }
                Event::SoftBreak | Event::HardBreak => self.push("\n", &style),
                Event::Rule => {
                    self.breaks(2);
                    self.plain("———");
                }
                Event::TaskListMarker(done) => self.plain(if done { "☑ " } else { "☐ " }),
                _ => {}
            }
        }
    }
}

/// The text in pieces, each with whether it is one of the words, in any case.
fn around<'a>(words: &[String], text: &'a str) -> Vec<(&'a str, bool)> {
    let mut patterns: Vec<String> = words.iter().map(|word| regex::escape(word)).collect();
    patterns.sort_by_key(|pattern| std::cmp::Reverse(pattern.len()));
    let Ok(any) = regex::Regex::new(&format!("(?i){}", patterns.join("|"))) else { return vec![(text, false)] };
    let (mut pieces, mut done) = (Vec::new(), 0);
    for found in any.find_iter(text).filter(|found| !found.is_empty()) {
        pieces.extend([(&text[done..found.start()], false), (found.as_str(), true)]);
        done = found.end();
    }
    pieces.push((&text[done..], false));
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::{collection::vec, prelude::*, sample::select};

    fn shown(source: &str) -> String {
        Rich::flatten(&Block::Markdown(source.into())).text().trim_end().into()
    }

    const AS_WRITTEN: &[&str] = &[
        "src/__init__.py",
        "__main__",
        "2*3*4",
        "a**2+b**2",
        "**/*.rs",
        "src/*.rs",
        "~/a",
        "_private_",
        "snake_case_name",
        r"C:\Users\_me",
        r"\.rs$",
        "&amp;",
        "<T>",
        "(a+b)*(c+d)*e",
        "*.py",
        "x[0]*y[1]*z",
        "**kwargs",
        "汉字",
    ];

    #[test]
    fn markup_is_still_read() {
        assert_eq!(
            shown("**a**, *b* and ***c***. 这是**重点**内容 (_two words_) ~~no~~ `x`"),
            "a, b and c. 这是重点内容 (two words) ~~no~~ x"
        );
        assert_eq!(shown("1. a\n2. b\n7. c"), "1. a\n2. b\n\n7. c");
        assert_eq!(shown("[`a`](https://example.com)"), "a (https://example.com)");
        assert_has_all(
            &shown("see [1]\n\n[1]: https://one.example\n[2]: https://two.example"),
            &["one.example", "two.example"],
        );
        assert_eq!(shown("| | b |\n|-|-|\n| | 2 |\n| `a | wc` | 3 |"), " │ b\n │ 2\n| `a | wc` | 3 |");
    }

    fn assert_has_all(text: &str, parts: &[&str]) {
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
    }

    proptest! {
        #[test]
        fn names_paths_and_sums_stay_as_they_are_written(words in vec(select(AS_WRITTEN), 1..12)) {
            let line = format!("see {}", words.join(" "));
            prop_assert_eq!(shown(&line), line);
        }

        #[test]
        fn no_letter_is_lost(source in r#"([*_~`\\|\n #>+&;!<-]|\[[A-Z]\]:?|\([A-Z]( "[A-Z]")?\)|\n\|-\|\n|\n[1-9]\. |[A-Z]{1,3}){0,40}"#) {
            let all = shown(&source);
            // A block's language, and the X of a ticked box, are markup.
            prop_assume!(!source.contains("```") && !source.contains("~~~"));
            for letter in source.chars().filter(|c| c.is_alphanumeric() && *c != 'X') {
                prop_assert!(all.matches(letter).count() >= source.matches(letter).count(), "{} in {:?}", letter, all);
            }
        }

        #[test]
        fn no_cell_is_lost(heading in 1..4usize, rows in vec(vec("[a-z]{0,3}", 1..6), 1..6)) {
            let row = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
            let head = row(&vec!["H".into(); heading]) + &row(&vec!["-".into(); heading]);
            let text = shown(&(head + &rows.iter().map(|cells| row(cells)).collect::<String>()));
            let words = |text: &str| text.split(|c: char| !c.is_ascii_lowercase()).filter(|word| !word.is_empty()).map(String::from).collect::<Vec<_>>();
            prop_assert_eq!(words(&text), words(&rows.concat().join(" ")));
        }
    }
}
