//! One word: its quotes, escapes and expansions.

use super::{BAD_SYNTAX, EXPANSION, Word, reader::Reader};
use crate::policy::glob;

/// No path is longer.
const PATTERN_LIMIT: usize = 4096;
const BRACE_LIMIT: usize = 64;

#[derive(Default)]
struct Draft {
    text: String,
    /// Where its unquoted wildcards, brackets, braces and commas are.
    bare: Vec<usize>,
    is_unknown: bool,
    /// An unquoted variable put spaces into it.
    splits: bool,
}

impl Draft {
    fn has_bare(&self, signs: &[u8]) -> bool {
        self.bare.iter().any(|at| signs.contains(&self.text.as_bytes()[*at]))
    }

    /// As a glob, with what was quoted escaped.
    fn pattern(&self) -> String {
        let mut pattern = String::new();
        for (at, c) in self.text.char_indices() {
            if "*?[]{},\\".contains(c) && self.bare.binary_search(&at).is_err() {
                pattern.push('\\');
            }
            pattern.push(c);
        }
        pattern
    }
}

impl Reader<'_, '_> {
    /// Reads one word as written, and adds the words that it stands for.
    pub fn word(&mut self, words: &mut Vec<Word>) {
        let (start, mut draft) = (self.at, Draft::default());
        loop {
            draft.text.push_str(self.take_until(|byte| is_special(byte) || is_wild(byte)));
            match self.peek(0) {
                Some(b'\'') => {
                    self.at += 1;
                    draft.text.push_str(self.take_until(|byte| byte == b'\''));
                    self.close("'");
                }
                Some(b'"') => {
                    self.at += 1;
                    self.double_quoted(&mut draft);
                    self.close("\"");
                }
                Some(b'\\') => self.escape(&mut draft, false),
                Some(b'$') => self.dollar(&mut draft, false),
                Some(b'`') => self.backticks(&mut draft),
                Some(b'<' | b'>') if self.peek(1) == Some(b'(') => self.substitution(&mut draft),
                Some(byte) if is_wild(byte) => {
                    if draft.text.len() < PATTERN_LIMIT {
                        draft.bare.push(draft.text.len());
                    } else {
                        self.all.doubt(EXPANSION);
                    }
                    draft.text.push(byte.into());
                    self.at += 1;
                }
                _ => break,
            }
        }
        let written = &self.source[start..self.at];
        let is_home = |text: &str| text == "~" || text.starts_with("~/");
        // `~user` and `~-` are folders that are not known, and a quoted `~` is not home.
        if (written.starts_with('~') || is_home(&draft.text)) && !is_home(written) {
            self.all.doubt(EXPANSION);
            draft.is_unknown = true;
        }
        if written.starts_with('{') {
            self.all.doubt(EXPANSION);
        }
        self.finish(draft, words);
    }

    fn finish(&mut self, draft: Draft, words: &mut Vec<Word>) {
        let is_unknown = draft.is_unknown;
        let has_braces = draft.has_bare(b"{") && (draft.has_bare(b",") || draft.text.contains(".."));
        let is_glob = draft.has_bare(b"*?[");
        if draft.text.len() > PATTERN_LIMIT {
            if has_braces || is_glob {
                self.all.lose(EXPANSION);
            }
        } else if has_braces {
            self.all.doubt(EXPANSION);
            let can_afford = self.all.spend(draft.text.len() * BRACE_LIMIT);
            match can_afford.then(|| glob::alternatives(&draft.pattern(), BRACE_LIMIT)).flatten() {
                Some(all) => {
                    let word = |one: String| Word {
                        text: glob::unescape(&one),
                        glob: is_glob.then(|| one.into()),
                        is_unknown,
                    };
                    return words.extend(all.into_iter().map(word));
                }
                None => self.all.lose(EXPANSION),
            }
        } else if draft.splits {
            return words.extend(draft.text.split_whitespace().map(|text| Word { is_unknown, ..Word::plain(text) }));
        } else if is_glob {
            return words.push(Word { glob: Some(draft.pattern().into()), text: draft.text, is_unknown });
        }
        words.push(Word { text: draft.text, glob: None, is_unknown });
    }

    fn close(&mut self, quote: &str) {
        if !self.eat(quote) {
            self.all.lose(BAD_SYNTAX);
        }
    }

    fn escape(&mut self, draft: &mut Draft, is_quoted: bool) {
        self.at += 1;
        let Some(next) = self.rest().chars().next() else { return self.all.doubt(BAD_SYNTAX) };
        self.at += next.len_utf8();
        match next {
            '\n' => self.all.doubt("a line continuation"),
            _ if is_quoted && !matches!(next, '$' | '`' | '"' | '\\') => draft.text.extend(['\\', next]),
            _ => draft.text.push(next),
        }
    }

    /// Up to the closing quote.
    fn double_quoted(&mut self, draft: &mut Draft) {
        loop {
            draft.text.push_str(self.take_until(|byte| matches!(byte, b'"' | b'\\' | b'$' | b'`')));
            match self.peek(0) {
                Some(b'\\') => self.escape(draft, true),
                Some(b'$') => self.dollar(draft, true),
                Some(b'`') => self.backticks(draft),
                _ => return,
            }
        }
    }

    /// The text of a here-document runs nothing but its substitutions.
    pub fn substitutions_in_text(&mut self) {
        self.double_quoted(&mut Draft::default());
        while self.eat("\"") {
            self.double_quoted(&mut Draft::default());
        }
    }

    fn dollar(&mut self, draft: &mut Draft, is_quoted: bool) {
        match self.peek(1) {
            Some(b'(') if is_quoted && self.constant_text(draft) => {}
            Some(b'(') => self.substitution(draft),
            Some(b'\'') if !is_quoted => self.c_string(draft),
            Some(b'"') if !is_quoted => {
                self.all.doubt(EXPANSION);
                self.at += 1;
            }
            // As at the end of a regular expression.
            None | Some(b'"' | b' ' | b'|' | b')' | b'/') => {
                draft.text.push('$');
                self.at += 1;
            }
            _ => self.variable(draft, is_quoted),
        }
    }

    fn variable(&mut self, draft: &mut Draft, is_quoted: bool) {
        self.all.doubt(EXPANSION);
        draft.is_unknown = true;
        self.at += 1;
        let is_braced = self.eat("{");
        let name = self.take_until(|byte| !byte.is_ascii_alphanumeric() && byte != b'_');
        let is_whole = !is_braced || self.eat("}") || self.eat(":?}") || self.eat(":-}");
        match self.all.variables.get(name).filter(|_| is_whole).cloned() {
            Some(value) if self.all.spend(value.len()) => {
                draft.splits |= !is_quoted && value.contains(' ');
                draft.text.push_str(&value);
            }
            _ => draft.text.extend(["$", name]),
        }
    }

    /// `$(…)`, `<(…)` or `>(…)`.
    fn substitution(&mut self, draft: &mut Draft) {
        self.all.doubt("a substitution");
        self.at += 2;
        let (start, was_captured) = (self.at, std::mem::replace(&mut self.is_captured, true));
        self.subshell();
        self.is_captured = was_captured;
        draft.is_unknown = true;
        draft.text.push_str(printed_by(self.source[start..self.at].trim_end_matches(')')));
    }

    fn backticks(&mut self, draft: &mut Draft) {
        self.all.doubt("a substitution");
        self.at += 1;
        let mut script = Draft::default();
        loop {
            script.text.push_str(self.take_until(|byte| matches!(byte, b'`' | b'\\')));
            if self.peek(0) != Some(b'\\') {
                break;
            }
            self.escape(&mut script, true);
        }
        self.close("`");
        self.inner(&script.text, &self.here.clone(), |inner| {
            inner.is_captured = true;
            inner.list(false);
        });
        draft.is_unknown = true;
        draft.text.push_str(printed_by(&script.text));
    }

    /// `"$(cat <<'EOF' … EOF\n)"`, the way that agents write a commit message, is only text.
    fn constant_text(&mut self, draft: &mut Draft) -> bool {
        let Some(rest) = self.rest().strip_prefix("$(cat <<'EOF'\n") else { return false };
        // Shells disagree on where it ends if it holds any of these, or an odd apostrophe.
        let plain = &rest[..rest.find(['$', '`', '"', '\\']).unwrap_or(rest.len())];
        let Some((text, end)) = plain.split_once("\nEOF") else { return false };
        let is_closed = end.starts_with('\n') && end.trim_start_matches(['\n', ' ']) == ")";
        let is_constant = is_closed && !text.starts_with("EOF") && text.matches('\'').count() % 2 == 0;
        if is_constant {
            draft.text.push_str(text.trim_end_matches('\n'));
            self.at = self.source.len() - rest.len() + plain.len();
        }
        is_constant
    }

    /// `$'…'`, with its escapes.
    fn c_string(&mut self, draft: &mut Draft) {
        self.all.doubt(EXPANSION);
        self.at += 2;
        loop {
            draft.text.push_str(self.take_until(|byte| matches!(byte, b'\'' | b'\\')));
            if !self.eat("\\") {
                return self.close("'");
            }
            let (radix, most) = if self.eat("x") {
                (16, 2)
            } else if self.eat("u") {
                (16, 4)
            } else {
                (8, 3)
            };
            let rest = self.rest();
            let digits = rest.chars().take(most).take_while(|c| c.is_digit(radix)).count();
            let (meant, length) = match rest.chars().next() {
                _ if digits > 0 => (u32::from_str_radix(&rest[..digits], radix).ok().and_then(char::from_u32), digits),
                Some('n') => (Some('\n'), 1),
                Some('t') => (Some('\t'), 1),
                other => (other, other.map_or(0, char::len_utf8)),
            };
            draft.text.extend(meant);
            self.at += length;
        }
    }
}

/// A guess at a substitution's output, good for `$(which git) push`.
fn printed_by(script: &str) -> &str {
    let argument = ["which ", "command -v ", "echo "].iter().find_map(|start| script.strip_prefix(start));
    argument.filter(|text| text.len() < 256).unwrap_or("$")
}

fn is_special(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b';' | b'&' | b'|' | b'(' | b')' | b'<' | b'>')
        || matches!(byte, b'\'' | b'"' | b'\\' | b'$' | b'`')
}

fn is_wild(byte: u8) -> bool {
    matches!(byte, b'*' | b'?' | b'[' | b']' | b'{' | b'}' | b',')
}
