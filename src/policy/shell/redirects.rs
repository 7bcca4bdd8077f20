//! Redirections and here-documents.

use super::{BAD_SYNTAX, File, Folders, reader::Reader, simple::Simple};

/// The longer before the shorter.
const OPERATORS: &[&str] = &["<<<", "<<-", "<<", "<&", "<>", "<", "&>>", "&>", ">>", ">&", ">|", ">"];
const HEREDOC_LIMIT: usize = 64;

pub(super) struct Heredoc {
    end: String,
    is_indented: bool,
    is_quoted: bool,
    folders: Folders,
}

impl Reader<'_, '_> {
    /// False if none starts here.
    pub fn redirection(&mut self, command: &mut Simple) -> bool {
        let rest = self.rest();
        let (descriptor, rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        if !rest.starts_with(['<', '>', '&']) || rest.starts_with("<(") || rest.starts_with(">(") {
            return false;
        }
        let fits = |operator: &&&str| rest.starts_with(**operator) && (descriptor.is_empty() || !rest.starts_with('&'));
        let Some(&operator) = OPERATORS.iter().find(fits) else { return false };
        self.at += descriptor.len() + operator.len();
        self.skip_blanks();
        let (start, mut targets) = (self.at, Vec::new());
        self.word(&mut targets);
        let written = &self.source[start..self.at];
        match (descriptor, operator, written) {
            (_, _, "") => self.all.doubt(BAD_SYNTAX),
            ("" | "1" | "2", ">&", "1" | "2") | ("" | "1" | "2", ">" | ">>", "/dev/null") | ("", "<", "/dev/null") => {}
            ("", "&>", "/dev/null") => {
                // To dash, a word after this starts another command.
                self.skip_blanks();
                if !matches!(self.peek(0), None | Some(b'\n' | b';' | b'&' | b'|' | b')')) {
                    self.all.doubt(BAD_SYNTAX);
                }
            }
            (_, "<<<", _) => {
                self.all.doubt("a here-document");
                self.piped = targets;
            }
            (_, "<<" | "<<-", _) if self.heredocs.len() == HEREDOC_LIMIT => self.all.lose("a here-document"),
            (_, "<<" | "<<-", _) => {
                self.all.doubt("a here-document");
                self.heredocs.push(Heredoc {
                    end: targets.pop().unwrap_or_default().text,
                    is_indented: operator == "<<-",
                    is_quoted: written.contains(['\'', '"', '\\']),
                    folders: self.here.clone(),
                });
            }
            _ => {
                self.all.doubt("a redirection to or from a file");
                let is_written = operator.contains('>');
                command.files.extend(targets.into_iter().map(|word| File { word, is_written }));
            }
        }
        true
    }

    /// At the start of a line: the texts of the here-documents that the line before opened.
    pub fn heredoc_texts(&mut self) {
        let is_script = std::mem::take(&mut self.runs_input);
        for heredoc in std::mem::take(&mut self.heredocs) {
            let (rest, mut length) = (self.rest(), 0);
            let last = rest.split_inclusive('\n').find(|line| {
                let text = if heredoc.is_indented { line.trim_start_matches('\t') } else { line };
                let is_end = text.strip_suffix('\n').unwrap_or(text) == heredoc.end;
                length += if is_end { 0 } else { line.len() };
                is_end
            });
            self.at += length + last.map_or(0, str::len);
            if last.is_none() {
                // It may have been a shift in arithmetic, with commands after it.
                self.all.lose(BAD_SYNTAX);
            }
            let text = &rest[..length];
            if is_script {
                self.inner(text, &heredoc.folders, |inner| inner.list(false));
            } else if !heredoc.is_quoted && (text.contains("$(") || text.contains('`')) {
                self.inner(text, &heredoc.folders, |inner| inner.substitutions_in_text());
            }
        }
    }
}
