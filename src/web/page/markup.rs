//! An agent's Markdown as HTML in which nothing can run or load.

use super::highlight;
use pulldown_cmark::{CodeBlockKind, CowStr, Event, Tag, TagEnd, html};

fn is_web_address(address: &str) -> bool {
    url::Url::parse(address).is_ok_and(|url| matches!(url.scheme(), "http" | "https" | "mailto"))
}

pub fn markdown(text: &str) -> String {
    // For each open link or image, the address to spell out after it, if it is not made a link.
    let mut open: Vec<Option<CowStr>> = Vec::new();
    let mut fence: Option<CowStr> = None;
    let events = crate::model::markdown::events(text).into_iter().map(|event| match event {
        Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language))) => {
            fence = Some(language);
            Event::Start(Tag::CodeBlock(CodeBlockKind::Indented))
        }
        Event::End(TagEnd::CodeBlock) => {
            fence = None;
            event
        }
        Event::Text(code) if let Some(language) = &fence => Event::Html(highlight::code(&code, language).into()),
        Event::TaskListMarker(done) => Event::Text(if done { "☑ " } else { "☐ " }.into()),
        Event::Html(raw) | Event::InlineHtml(raw) => Event::Text(raw),
        Event::Start(Tag::HtmlBlock) => Event::Start(Tag::Paragraph),
        Event::End(TagEnd::HtmlBlock) => Event::End(TagEnd::Paragraph),
        Event::SoftBreak => Event::HardBreak,
        Event::Start(Tag::Link { link_type, dest_url, title, id } | Tag::Image { link_type, dest_url, title, id }) => {
            let is_link = is_web_address(&dest_url);
            open.push((!is_link).then(|| dest_url.clone()));
            if is_link { Event::Start(Tag::Link { link_type, dest_url, title, id }) } else { Event::Text("".into()) }
        }
        Event::End(TagEnd::Link | TagEnd::Image) => match open.pop().flatten() {
            Some(address) => Event::Text(format!(" ({address})").into()),
            None => Event::End(TagEnd::Link),
        },
        // Alignment would be an inline style, which the page's policy forbids.
        Event::Start(Tag::Table(columns)) => {
            Event::Start(Tag::Table(vec![pulldown_cmark::Alignment::None; columns.len()]))
        }
        event => event,
    });
    let mut html = String::new();
    html::push_html(&mut html, events);
    html
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn only_harmless_tags_come_out(text in r#"(<script>|<img src=x onerror=y>|<!--|!?\[a\]\((javascript:x|https://e.com/"x|/logout)\)|<a@b.c>|```|\|a\|\n\|:-:\|\n|[*\n "'&<>\[\]]){0,30}"#) {
            let harmless = r#"</?(p|br|hr|em|strong|del|ul|ol|li|h\d|blockquote|pre|code|table|thead|tbody|tr|th|td|a|span)( (href="https://|class="|start=")[^"<>]*")?( /)?>"#;
            let html = markdown(&text);
            prop_assert!(!regex::Regex::new(harmless).unwrap().replace_all(&html, "").contains('<'), "{}", html);
        }
    }
}
