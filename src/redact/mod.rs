//! Keeping secrets on the machine, without hiding what a command runs or acts on.

mod bytes;
mod files;
mod keys;
mod named;
mod password;
mod shell;
mod tokens;
mod words;

pub use bytes::{as_text, masked_file};
pub use files::is_secret;

use std::{borrow::Cow, ops::Range};

pub const MASK: &str = "•••";

/// Masks tokens and keys.
pub fn mask(text: &str) -> String {
    masked(text, &[]).into_owned()
}

/// Masks tokens, keys and each of `own`. It takes linear time, and text that holds none of them is not copied.
pub fn masked<'a>(text: &'a str, own: &[&str]) -> Cow<'a, str> {
    let spans = secrets(text, own);
    if spans.is_empty() {
        return text.into();
    }
    let (mut shown, mut done) = (String::with_capacity(text.len()), 0);
    for span in spans {
        shown.extend([&text[done..span.start], MASK]);
        done = span.end;
    }
    shown.push_str(&text[done..]);
    shown.into()
}

/// Where the secrets are: in order, and apart from each other.
fn secrets(text: &str, own: &[&str]) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    // Most text holds nothing like a secret, and then the patterns are never even compiled.
    if may_hold_secret(text) {
        spans = tokens::find(text);
        spans.extend(password::in_urls(text));
        spans.sort_unstable_by_key(|span| span.start);
        spans.extend(named::find(text, &spans));
        spans.extend(keys::find(text));
        spans.retain(|span| !shell::is_acted_on(text, span.start));
    }
    // A shorter one would be found in ordinary text.
    for secret in own.iter().filter(|secret| secret.len() >= 8 && text.contains(**secret)) {
        spans.extend(text.match_indices(secret).map(|(at, _)| at..at + secret.len()));
    }
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|next, kept| {
        let overlaps = next.start <= kept.end;
        if overlaps {
            kept.end = kept.end.max(next.end);
        }
        overlaps
    });
    spans
}

fn may_hold_secret(text: &str) -> bool {
    let mut words =
        text.as_bytes().split(|byte| !matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'-'..=b'9' | b'_' | b'+' | b'='));
    // Searching a long text with the patterns is faster than this look at it.
    text.len() > 64 << 10
        || text.contains('@')
        || text.contains("PRIVATE KEY")
        || words.any(|word| word.len() >= 16 || (word.len() >= 8 && word.iter().any(u8::is_ascii_digit)))
        || may_name_password(text)
}

/// Punctuation can break a password into pieces too short to stand out.
fn may_name_password(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    lower.contains(|c: char| c.is_ascii_digit())
        && ["pass", "pw", "token", "secret", "key"].iter().any(|word| lower.contains(word))
}

fn compile(pattern: &str) -> regex::Regex {
    // ASCII classes: smaller, faster, and a token never reaches into the Chinese text beside it.
    regex::Regex::new(&format!("(?-u){pattern}")).expect("a valid pattern")
}

/// Where the letters, digits and `others` that begin at `start` end.
fn end_of_run(text: &str, start: usize, others: &str) -> usize {
    let fits = |byte: &&u8| byte.is_ascii_alphanumeric() || others.as_bytes().contains(byte);
    start + text.as_bytes()[start..].iter().take_while(fits).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn text_without_a_secret_is_not_copied() {
        let text = "let checksum_of_2024 = fetch(\"dev@example.com\");\n".repeat(5000);
        assert!(matches!(masked(&text, &["not-in-the-text"]), Cow::Borrowed(_)));
    }

    #[test]
    fn hailers_own_secrets_are_masked_wherever_they_stand() {
        assert_eq!(masked("rm plain words; ok", &["plain words", "ok"]), "rm •••; ok");
    }

    /// With work that grew faster than the text, these would not end.
    #[test]
    fn long_repetitions_are_got_through() {
        for piece in [
            "sk-",
            "eyJ",
            "token=",
            "://a:",
            "$TOKEN ",
            "1",
            "-----BEGIN PRIVATE KEY-----",
            "token=abcd1234 ",
            "token=#1",
            "| token | `",
            "密码：",
        ] {
            let text = piece.repeat(500_000 / piece.len()) + "\nreboot";
            assert!(mask(&text).ends_with("\nreboot"), "{piece}");
        }
    }

    proptest! {
        #[test]
        fn no_space_or_shell_syntax_is_ever_masked(
            text in r#"(sk-|token: |token：|token \| |token=|token='|--token |#|://u:|@|-----BEGIN PRIVATE KEY-----|\\n|\\|[A-Za-z0-9+/]{1,70}|[ \n;|&$`'"<>()*é密]){0,30}"#
        ) {
            let syntax = |text: &str| text.matches(|c| " \n;|&$`'\"<>()*é密".contains(c)).collect::<String>();
            prop_assert_eq!(syntax(&mask(&text)), syntax(&text));
        }
    }
}
