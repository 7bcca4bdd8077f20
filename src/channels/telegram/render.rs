//! A card as Telegram messages. Plain text is split first and escaped afterwards, so every page is valid HTML.

use crate::{
    channels::{
        fit::{Room, Whole, head},
        rich::{Rich, Span, Style},
    },
    model::{Block, Card, CardKind},
};

/// In UTF-16 units, which is safe however Telegram counts.
const MESSAGE: usize = 4096;
/// The rest of the last message is kept for the prompt and the footer, so an edit never moves a page break.
const PAGE: usize = 2900;
/// Telegram drops formatting past about 100 entities, and refuses more than 32768 bytes of markup.
const PAGE_ENTITIES: usize = 80;
const PAGE_MARKUP: usize = 8000;

pub struct Layout {
    /// Sent once, ahead of the card.
    pub leading: Vec<Rich>,
    /// Carries the buttons, and is the one that gets edited.
    pub last: Rich,
    pub attachments: Vec<Whole>,
}

/// `link` is the address of the card's page. The title carries it: a link button is refused for many private hosts.
pub fn layout(card: &Card, link: Option<String>, mark: &(dyn Fn(usize) -> String + Sync)) -> Layout {
    let room = |size| Room { size, cost: char::len_utf16, mark };
    // Prose may run over several messages. A command or a diff stays with its buttons.
    let most = match card.kind {
        CardKind::Plan => 6,
        _ if card.blocks.iter().all(Block::is_markdown) => 3,
        _ => 1,
    };
    let mut heading = Rich::default();
    heading.push(&card.title, &Style { bold: true, link, ..Style::default() });
    if !card.subtitle.is_empty() {
        heading.breaks(1);
        heading.plain(&card.subtitle);
    }
    let mut size = (most * PAGE).saturating_sub(room(0).measure(&heading.text()));
    // A page also ends when it has too many styles, and rendering can add text. So the styles go first, and then text.
    let (mut leading, mut attachments) = loop {
        let (blocks, attachments) = room(size).fit(&card.blocks);
        let mut body = Rich::default();
        body.blocks(&blocks);
        let pages = |body: Rich| {
            let mut all = heading.clone();
            all.breaks(if body.0.is_empty() { 0 } else { 2 });
            all.0.extend(body.0);
            Some(paginate(all)).filter(|pages| pages.len() <= most || size == 0)
        };
        match pages(body.clone()).or_else(|| pages(body.without_styles())) {
            Some(pages) => break (pages, attachments),
            None => size = size * 9 / 10,
        }
    };
    let mut last = leading.pop().unwrap_or_default();

    let used = room(0).measure(&last.text()) + room(0).measure(&card.footer) + 4;
    let (prompt, more) = room(MESSAGE.saturating_sub(used)).fit(&card.prompt);
    attachments.extend(more);
    let mut context = Rich::default();
    context.blocks(&card.context);
    let needed = prompt.iter().map(|block| room(0).measure(block.text()) + 2).sum::<usize>()
        + room(0).measure(&context.text())
        + 2;
    if !card.context.is_empty() && used + needed <= MESSAGE {
        last.breaks(2);
        last.push(&context.text(), &Style { quote: true, ..Style::default() });
    }
    last.blocks(&prompt);
    if !card.footer.is_empty() {
        last.breaks(2);
        last.push(
            &card.footer,
            &Style { italic: !card.closed, bold: card.closed && card.request.is_some(), ..Style::default() },
        );
    }
    if last.text().trim().is_empty() {
        last.plain("…");
    }
    Layout { leading, last, attachments }
}

fn paginate(body: Rich) -> Vec<Rich> {
    let mut pages = Vec::new();
    let (mut page, mut units, mut entities, mut markup) = (Rich::default(), 0, 0, 0);
    for Span { text, style } in body.0 {
        let tags = tags(&style);
        let mut rest = text.as_str();
        while !rest.is_empty() {
            let mut piece = head(rest, PAGE - units, char::len_utf16);
            if piece.len() < rest.len() {
                let gap = piece.rfind('\n').or_else(|| piece.rfind(' ')).filter(|at| *at > piece.len() / 2);
                piece = gap.map_or(piece, |at| &piece[..=at]);
            }
            page.push(piece, &style);
            rest = &rest[piece.len()..];
            units += piece.encode_utf16().count();
            entities += tags.len();
            markup += tags.iter().map(|(open, close)| open.len() + close.len()).sum::<usize>();
            if !rest.is_empty() || entities >= PAGE_ENTITIES || markup >= PAGE_MARKUP {
                pages.push(std::mem::take(&mut page));
                (units, entities, markup) = (0, 0, 0);
            }
        }
    }
    pages.push(page);
    pages.retain(|page| !page.text().trim().is_empty());
    pages
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Opening and closing tags, outermost first. Code combines with nothing.
fn tags(style: &Style) -> Vec<(String, &'static str)> {
    match &style.pre {
        Some(language) if language.is_empty() => vec![("<pre>".into(), "</pre>")],
        Some(language) => vec![(format!("<pre><code class=\"language-{language}\">"), "</code></pre>")],
        None if style.quote => vec![("<blockquote>".into(), "</blockquote>")],
        // Code would hide where it leads, or that it is struck out.
        None if style.code && style.link.is_none() && !style.strike => vec![("<code>".into(), "</code>")],
        None => {
            let link =
                style.link.iter().map(|url| (format!("<a href=\"{}\">", escape(url).replace('"', "&quot;")), "</a>"));
            let marks = [(style.bold, "<b>", "</b>"), (style.italic, "<i>", "</i>"), (style.strike, "<s>", "</s>")];
            link.chain(marks.into_iter().filter(|mark| mark.0).map(|mark| (mark.1.into(), mark.2))).collect()
        }
    }
}

pub fn html(page: &Rich) -> String {
    let mut html = String::new();
    for span in &page.0 {
        let tags = tags(&span.style);
        html.extend(tags.iter().map(|tag| tag.0.as_str()));
        html.push_str(&escape(&span.text));
        html.extend(tags.iter().rev().map(|tag| tag.1));
    }
    html
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{channels::samples::any_card, model::text::squeeze};
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn every_card_is_valid_within_limits_and_whole(card in any_card()) {
            let layout = layout(&card, None, &|missing| format!("cut {missing}"));
            let pages: Vec<&Rich> = layout.leading.iter().chain([&layout.last]).collect();
            let most = if card.kind == CardKind::Plan { 6 } else { 3 };
            prop_assert!(pages.len() <= most);
            let tag = regex::Regex::new(r#"</?(b|i|s|a|pre|code|blockquote)( (href|class)="[^"<>]*")?>"#).unwrap();
            for page in &pages {
                let (text, html) = (page.text(), html(page));
                prop_assert!(!text.trim().is_empty() && text.encode_utf16().count() <= 4096 && html.len() <= 32768);
                let bare = tag.replace_all(&html, "");
                prop_assert!(!bare.contains(['<', '>']));
                prop_assert_eq!(bare.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&"), text);
            }
            let shown = squeeze(&pages.iter().map(|page| page.text()).collect::<String>());
            for block in card.blocks.iter().chain(&card.prompt) {
                let mut alone = Rich::default();
                alone.blocks(std::slice::from_ref(block));
                let is_attached = layout.attachments.iter().any(|whole| whole.text == block.text());
                prop_assert!(if is_attached { shown.contains("cut") } else { [alone.without_styles(), alone].iter().any(|form| shown.contains(&squeeze(&form.text()))) }, "{:?}", block);
            }
        }
    }
}
