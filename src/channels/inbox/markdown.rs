//! Writing a chat's formatting as Markdown. The words are never escaped: an agent reads them as they stand.

/// Between two marks. Spaces stay outside, where Markdown needs them.
pub fn between(open: &str, text: &str, close: &str) -> String {
    let words = text.trim();
    if words.is_empty() {
        return text.into();
    }
    let (before, after) = (&text[..text.len() - text.trim_start().len()], &text[text.trim_end().len()..]);
    [before, open, words, close, after].concat()
}

/// By the name that Telegram or Feishu has for a style. One that says nothing to an agent leaves the text as it is.
pub fn styled(style: &str, text: &str) -> String {
    let (open, close) = match style {
        "bold" => ("**", "**"),
        "italic" => ("*", "*"),
        "strikethrough" | "lineThrough" => ("~~", "~~"),
        "underline" => ("<u>", "</u>"),
        "spoiler" => ("||", "||"),
        "marked" => ("==", "=="),
        "subscript" => ("<sub>", "</sub>"),
        "superscript" => ("<sup>", "</sup>"),
        "code" | "codeInline" => return code(text),
        _ => return text.into(),
    };
    // A mark does not reach across paragraphs.
    text.split("\n\n").map(|paragraph| between(open, paragraph, close)).collect::<Vec<_>>().join("\n\n")
}

/// More backticks than the text has in a row.
fn ticks(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn code(text: &str) -> String {
    let (ticks, pad) = (ticks(text, 1), if text.contains('`') { " " } else { "" });
    [&ticks, pad, text, pad, &ticks].concat()
}

pub fn fenced(language: &str, text: &str) -> String {
    let fence = ticks(text, 3);
    format!("{fence}{}\n{}\n{fence}", language.to_lowercase(), text.strip_suffix('\n').unwrap_or(text))
}

pub fn link(text: &str, url: &str) -> String {
    match text.trim() {
        "" => [text, url].concat(),
        words if url.is_empty() || words == url => text.into(),
        _ if url.contains([' ', '(', ')']) => between("[", text, &format!("](<{url}>)")),
        _ => between("[", text, &format!("]({url})")),
    }
}

/// Those that are not empty, with `gap` between them.
pub fn joined(pieces: impl IntoIterator<Item = String>, gap: &str) -> String {
    pieces.into_iter().filter(|piece| !piece.trim().is_empty()).collect::<Vec<_>>().join(gap)
}
