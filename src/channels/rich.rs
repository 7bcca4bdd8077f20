//! Blocks and Markdown as a flat run of styled text. Flat text can be split anywhere and still be valid.

use crate::model::Block;
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Style {
    pub bold: bool,
    pub italic: bool,
    pub strike: bool,
    pub code: bool,
    /// A code block, with its language.
    pub pre: Option<String>,
    pub link: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub text: String,
    pub style: Style,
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
            }
        }
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|span| span.text.as_str()).collect()
    }

    /// For channels that show agent text with no markup at all. A link's address follows its words.
    pub fn flatten(block: &Block) -> Block {
        let mut rich = Self::default();
        rich.blocks(std::slice::from_ref(block));
        let spell = |span: &Span| match &span.style.link {
            Some(link) if *link != span.text => format!("{} ({link})", span.text),
            _ => span.text.clone(),
        };
        if let Block::Markdown(_) = block { Block::Text(rich.0.iter().map(spell).collect()) } else { block.clone() }
    }

    fn markdown(&mut self, source: &str) {
        let mut styles = vec![Style::default()];
        // The next number of each open list, and the target of each open link that is shown as text.
        let (mut lists, mut targets): (Vec<Option<u64>>, Vec<String>) = (Vec::new(), Vec::new());
        let mut at_marker = false;
        let options = Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TABLES | Options::ENABLE_TASKLISTS;
        for event in Parser::new_ext(source, options) {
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
                        Tag::TableHead | Tag::Strong => style.bold = true,
                        Tag::TableRow => {
                            self.breaks(1);
                            at_marker = true;
                        }
                        Tag::TableCell
                            if !follows_marker && !self.0.last().is_none_or(|last| last.text.ends_with('\n')) =>
                        {
                            self.plain(" │ ")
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
                // Markup in agent text stays text. An entity can spell a character that the card's check never saw.
                Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                    self.push(&crate::model::text::reveal_prose(&text), &style);
                }
                Event::Code(text) => self.push(&text, &Style { code: true, ..Style::default() }),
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
