//! Globs: `*`, `?`, `[a-z]`, `{a,b}` and `**`. Parsing one costs next to nothing, so even the hook can afford it.

use std::path::Path;

#[derive(Clone, Debug, PartialEq)]
enum Token {
    Run,
    One,
    Class { is_negated: bool, ranges: Vec<(char, char)> },
    Literal(char),
}

/// A pattern for one name of a path.
#[derive(Clone, Debug)]
pub struct Name(Vec<Token>);

/// A pattern for a relative path, without braces. None stands for `**`.
#[derive(Clone, Debug)]
pub struct Glob(Vec<Option<Name>>);

pub fn is_wild(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

pub fn unescape(pattern: &str) -> String {
    let mut chars = pattern.chars();
    std::iter::from_fn(|| chars.next().map(|c| if c == '\\' { chars.next().unwrap_or(c) } else { c })).collect()
}

/// What `{a,b}` stands for. None if that is more than `limit` texts.
pub fn alternatives(pattern: &str, limit: usize) -> Option<Vec<String>> {
    let (mut open, mut done) = (vec![pattern.to_owned()], Vec::new());
    // A pattern within the limit needs fewer rounds than this, unless it is mostly braces.
    for _ in 0..4 * limit {
        let Some(text) = open.pop() else { return Some(done) };
        match first_braces(&text) {
            Some(marks) if done.len() + open.len() + marks.len() > limit + 1 => return None,
            Some(marks) => {
                let (before, after) = (&text[..marks[0]], &text[marks[marks.len() - 1] + 1..]);
                open.extend(marks.windows(2).rev().map(|pair| [before, &text[pair[0] + 1..pair[1]], after].concat()));
            }
            None => done.push(text),
        }
    }
    None
}

/// The places of the first opening brace, its commas and its closing brace.
fn first_braces(text: &str) -> Option<Vec<usize>> {
    let (mut marks, mut depth, mut bytes) = (Vec::new(), 0, text.bytes().enumerate());
    while let Some((at, byte)) = bytes.next() {
        depth += usize::from(byte == b'{');
        match byte {
            b'\\' => drop(bytes.next()),
            b'{' | b',' if depth == 1 => marks.push(at),
            b'}' if depth == 1 => return Some([marks, vec![at]].concat()),
            b'}' if depth > 1 => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Only the latest run is ever retried, so the time is at most the product of the two lengths.
fn fits<P, T>(
    pattern: &[P],
    mut items: impl Iterator<Item = T> + Clone,
    is_run: impl Fn(&P) -> bool,
    takes: impl Fn(&P, T) -> bool,
) -> bool {
    let (mut at, mut retry) = (0, None);
    loop {
        if pattern.get(at).is_some_and(&is_run) {
            at += 1;
            retry = Some((at, items.clone()));
            continue;
        }
        let Some(item) = items.next() else { return at == pattern.len() };
        if pattern.get(at).is_some_and(|piece| takes(piece, item)) {
            at += 1;
            continue;
        }
        let Some((after_run, from)) = &mut retry else { return false };
        from.next();
        (at, items) = (*after_run, from.clone());
    }
}

/// What follows a `[`, and the text after its `]`.
fn class(text: &str) -> Option<(Token, &str)> {
    let inside = text.strip_prefix(['!', '^']).unwrap_or(text);
    let first = inside.chars().next()?.len_utf8();
    let end = first + inside[first..].find(']')?;
    let chars: Vec<char> = inside[..end].chars().collect();
    let (mut ranges, mut left) = (Vec::new(), &chars[..]);
    while let [from, '-', to, rest @ ..] | [from @ to, rest @ ..] = left {
        ranges.push((*from, *to));
        left = rest;
    }
    Some((Token::Class { is_negated: inside.len() < text.len(), ranges }, &inside[end + 1..]))
}

impl Name {
    pub fn new(pattern: &str) -> Self {
        let (mut tokens, mut chars) = (Vec::new(), pattern.chars());
        while let Some(c) = chars.next() {
            tokens.push(match c {
                '*' => Token::Run,
                '?' => Token::One,
                '\\' => Token::Literal(chars.next().unwrap_or(c)),
                '[' => class(chars.as_str()).map_or(Token::Literal(c), |(class, rest)| {
                    chars = rest.chars();
                    class
                }),
                _ => Token::Literal(c),
            });
        }
        Self(tokens)
    }

    /// Matches all that a shell could: what its brackets take depends on its locale.
    pub fn of_shell(pattern: &str) -> Self {
        let mut name = Self::new(pattern);
        if let Some(first) = name.0.iter().position(|token| matches!(token, Token::Class { .. })) {
            let closes = |token: &Token| matches!(token, Token::Class { .. } | Token::Literal(']'));
            let last = name.0.iter().rposition(closes).unwrap_or(first);
            name.0.splice(first..=last, if first == last { vec![Token::One] } else { vec![Token::One, Token::Run] });
        }
        name
    }

    pub fn matches(&self, name: &str) -> bool {
        let takes = |token: &Token, c: char| match token {
            Token::Literal(literal) => *literal == c,
            Token::Class { is_negated, ranges } => {
                ranges.iter().any(|(from, to)| (*from..=*to).contains(&c)) != *is_negated
            }
            Token::One | Token::Run => true,
        };
        fits(&self.0, name.chars(), |token| matches!(token, Token::Run), takes)
    }

    pub fn is_literal(&self) -> bool {
        self.0.iter().all(|token| matches!(token, Token::Literal(_)))
    }
}

impl Glob {
    pub fn new(pattern: &str) -> Self {
        let names = pattern.split('/').filter(|name| !name.is_empty());
        let mut names: Vec<_> = names.map(|name| (name != "**").then(|| Name::new(name))).collect();
        // `a/**` is what `a` holds, and not a file called `a`.
        if let [_, .., None] = names[..] {
            names.push(Some(Name::new("*")));
        }
        Self(names)
    }

    pub fn matches(&self, path: &Path) -> bool {
        let takes = |name: &Option<Name>, part: &std::ffi::OsStr| {
            name.as_ref().is_some_and(|name| name.matches(&part.to_string_lossy()))
        };
        fits(&self.0, path.iter(), Option::is_none, takes)
    }
}
