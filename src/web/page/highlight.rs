//! Code and diffs as HTML with syntax colours. The text itself is never taken from the highlighter.

use minijinja::HtmlEscape;
use std::fmt::Write;
use synoptic::TokOpt;

/// Beyond these, text stays plain: colouring it would keep the page waiting.
const MOST_BYTES: usize = 60_000;
const LONGEST_LINE: usize = 400;

/// `language` is a file's name, or the word after a code fence.
fn extension(language: &str) -> String {
    let word = language.trim().rsplit(['.', '/']).next().unwrap_or_default().to_lowercase();
    match word.as_str() {
        "rust" => "rs",
        "python" => "py",
        "javascript" | "jsx" | "mjs" | "cjs" => "js",
        "typescript" => "ts",
        "golang" => "go",
        "kotlin" => "kt",
        "csharp" => "cs",
        "shell" | "zsh" | "console" => "sh",
        other => other,
    }
    .into()
}

/// The stylesheet has one colour for each of these.
fn class(kind: &str) -> &'static str {
    match kind {
        "comment" => "comment",
        "string" | "character" | "link" => "string",
        "keyword" | "tag" | "heading" | "header" => "keyword",
        "digit" | "number" | "boolean" => "number",
        "function" | "macro" | "type" | "struct" | "attribute" | "key" | "table" => "name",
        _ => "",
    }
}

/// For each line, the length in characters and the class of each of its pieces.
fn pieces(lines: &[&str], language: &str) -> Option<Vec<Vec<(usize, &'static str)>>> {
    if lines.iter().map(|line| line.len()).sum::<usize>() > MOST_BYTES {
        return None;
    }
    let simple = |line: &&str| if line.len() > LONGEST_LINE { String::new() } else { line.replace('\t', " ") };
    let lines: Vec<String> = lines.iter().map(simple).collect();
    let piece = |token| match token {
        TokOpt::Some(text, kind) => (text.chars().count(), class(&kind)),
        TokOpt::None(text) => (text.chars().count(), ""),
    };
    let colour = || {
        let mut highlighter = synoptic::from_extension(&extension(language), 1)?;
        highlighter.run(&lines);
        Some(
            lines
                .iter()
                .enumerate()
                .map(|(at, line)| highlighter.line(at, line).into_iter().map(piece).collect())
                .collect(),
        )
    };
    // It indexes without checking, and this text comes from outside.
    std::panic::catch_unwind(colour).ok()?
}

fn coloured(lines: &[&str], language: &str) -> Vec<String> {
    let mut pieces = pieces(lines, language).unwrap_or_default().into_iter();
    let paint = |line: &&str| {
        let (mut html, mut rest) = (String::new(), line.chars());
        for (length, class) in pieces.next().unwrap_or_default().into_iter().chain([(usize::MAX, "")]) {
            let text: String = rest.by_ref().take(length).collect();
            let _ = match class {
                "" => write!(html, "{}", HtmlEscape(&text)),
                _ => write!(html, "<span class=\"{class}\">{}</span>", HtmlEscape(&text)),
            };
        }
        html
    };
    lines.iter().map(paint).collect()
}

pub fn code(text: &str, language: &str) -> String {
    if matches!(extension(language).as_str(), "diff" | "patch") {
        return diff(text, "");
    }
    coloured(&text.split('\n').collect::<Vec<_>>(), language).join("\n")
}

pub fn diff(text: &str, language: &str) -> String {
    let split = |line| match str::split_at_checked(line, 1) {
        Some(("+", rest)) => ("added", "+", rest),
        Some(("-", rest)) => ("removed", "-", rest),
        Some((" ", rest)) => ("same", " ", rest),
        _ => ("hunk", "", line),
    };
    let lines: Vec<_> = text.split_terminator('\n').map(split).collect();
    let code: Vec<&str> = lines.iter().map(|(class, _, rest)| if *class == "hunk" { "" } else { *rest }).collect();
    let rows = lines.iter().zip(coloured(&code, language)).map(|((class, sign, rest), html)| match *class {
        "hunk" => format!("<span class=\"hunk\">{}\n</span>", HtmlEscape(rest)),
        _ => format!("<span class=\"{class}\">{sign}{html}\n</span>"),
    });
    rows.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn colours_change_no_character(
            text in r#"(fn |def |"|'|`|/\*|\*/|//|#|\$\{|\}|\\|\t|\n|<b>|&|中|e\u{301}|42|[a-z(){} +@-]){0,40}"#,
            language in "(rs|py|js|sh|html|md|json|toml|none)",
        ) {
            let tags = regex::Regex::new(r#"<span class="[a-z]+">|</span>"#).unwrap();
            let coloured = code(&text, &language);
            prop_assert_eq!(tags.replace_all(&coloured, ""), HtmlEscape(&text).to_string());
            let whole = format!("{text}\n");
            let coloured = diff(&whole, &language);
            prop_assert_eq!(tags.replace_all(&coloured, ""), HtmlEscape(&whole).to_string());
        }
    }
}
