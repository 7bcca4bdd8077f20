//! Lists, pipelines and subshells: which command follows which, and in what folder.

use super::{BAD_SYNTAX, BEYOND_PLAIN, DEPTH_LIMIT, Folders, Reading, Word, redirects::Heredoc, simple::Simple};

pub(super) struct Reader<'a, 'v> {
    pub source: &'a str,
    pub at: usize,
    pub all: &'a mut Reading<'v>,
    pub here: Folders,
    /// Where `cd -` or `popd` may lead.
    pub earlier: Folders,
    pub fed_after: Option<usize>,
    pub is_captured: bool,
    /// What an `echo` or a `<<<` has put into the pipeline so far.
    pub piped: Vec<Word>,
    /// Those whose text starts on the next line.
    pub heredocs: Vec<Heredoc>,
    /// A command on this line runs its input as a script.
    pub runs_input: bool,
}

/// Where the shell may be after a command, by how that ended.
pub(super) struct After {
    pub success: Folders,
    pub failure: Folders,
}

impl After {
    pub fn either_way(folders: &Folders) -> Self {
        Self { success: folders.clone(), failure: folders.clone() }
    }
}

impl<'a, 'v> Reader<'a, 'v> {
    pub fn new(source: &'a str, here: Folders, all: &'a mut Reading<'v>) -> Self {
        let (earlier, piped, heredocs) = (here.clone(), Vec::new(), Vec::new());
        Self {
            source,
            at: 0,
            all,
            here,
            earlier,
            fed_after: None,
            is_captured: false,
            piped,
            heredocs,
            runs_input: false,
        }
    }

    pub fn rest(&self) -> &'a str {
        self.source.get(self.at..).unwrap_or_default()
    }

    pub fn peek(&self, ahead: usize) -> Option<u8> {
        self.source.as_bytes().get(self.at + ahead).copied()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek(0) == text.bytes().next() && self.rest().starts_with(text);
        self.at += if is_there { text.len() } else { 0 };
        is_there
    }

    /// Up to the first ASCII byte that `ends` it.
    pub fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.bytes().position(|byte| byte.is_ascii() && ends(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Also comments and continued lines.
    pub fn skip_blanks(&mut self) {
        loop {
            match self.peek(0) {
                Some(b' ' | b'\t') => self.at += 1,
                Some(b'\\') if self.peek(1) == Some(b'\n') => {
                    // Without a space before it, it can join two operators into one.
                    if !self.source[..self.at].ends_with([' ', '\t']) {
                        self.all.doubt("a line continuation");
                    }
                    self.at += 2;
                }
                Some(b'#') => drop(self.take_until(|byte| byte == b'\n')),
                _ => return,
            }
        }
    }

    fn skip_lines(&mut self) {
        self.skip_blanks();
        while self.eat("\n") {
            self.heredoc_texts();
            self.skip_blanks();
        }
    }

    /// Commands up to the end, or with `is_nested` up to the closing parenthesis.
    pub fn list(&mut self, is_nested: bool) {
        loop {
            self.skip_lines();
            match self.peek(0) {
                None if is_nested => return self.all.lose(BAD_SYNTAX),
                None => return,
                Some(b')') if is_nested => return self.at += 1,
                Some(b')' | b';' | b'|') => {
                    self.all.doubt(BAD_SYNTAX);
                    self.at += 1;
                }
                Some(_) => self.chain(),
            }
        }
    }

    /// Pipelines joined by `&&` and `||`.
    fn chain(&mut self) {
        let start = self.here.clone();
        let mut after = self.pipeline();
        loop {
            let on_success = self.eat("&&");
            if !on_success && !self.eat("||") {
                break;
            }
            self.here = if on_success { after.success.clone() } else { after.failure.clone() };
            self.skip_lines();
            let next = self.pipeline();
            after = match on_success {
                true => After { failure: next.failure.or(&after.failure), ..next },
                false => After { success: next.success.or(&after.success), ..next },
            };
        }
        self.here = if self.eat("&") { start } else { after.success.or(&after.failure) };
        if self.peek(0) == Some(b';') && !self.source[..self.at].ends_with('&') {
            self.at += 1;
        }
    }

    fn pipeline(&mut self) -> After {
        let is_negated = self.eat("! ");
        let (start, outer, before) = (self.here.clone(), self.fed_after, self.all.parts);
        let mut after = self.stage();
        while self.peek(0) == Some(b'|') && self.peek(1) != Some(b'|') {
            self.at += if self.peek(1) == Some(b'&') { 2 } else { 1 };
            self.fed_after = outer.or(Some(before));
            self.skip_lines();
            // bash runs the last stage in a subshell, and zsh does not.
            after = After::either_way(&self.stage().success.or(&start));
        }
        self.fed_after = outer;
        self.piped.clear();
        if is_negated { After { success: after.failure, failure: after.success } } else { after }
    }

    fn stage(&mut self) -> After {
        self.skip_blanks();
        let is_subshell = self.eat("(");
        if is_subshell {
            if self.peek(0) == Some(b'(') {
                self.all.doubt(BEYOND_PLAIN);
            }
            self.subshell();
        }
        self.simple_command(is_subshell)
    }

    /// What follows an opening parenthesis.
    pub fn subshell(&mut self) {
        if self.all.depth >= DEPTH_LIMIT {
            self.at = self.source.len();
            return self.all.lose("nesting deeper than is read");
        }
        let outside = self.here.clone();
        self.all.depth += 1;
        self.list(true);
        self.all.depth -= 1;
        self.here = outside;
    }

    /// Reads text that this command holds, such as the script of `sh -c`.
    pub fn inner(&mut self, text: &str, here: &Folders, read: impl FnOnce(&mut Reader)) {
        if self.all.depth >= DEPTH_LIMIT {
            return self.all.lose("nesting deeper than is read");
        }
        if self.all.spend(text.len()) {
            self.all.depth += 1;
            read(&mut Reader::new(text, here.clone(), self.all));
            self.all.depth -= 1;
        }
    }

    /// Where proper reading fails, a split that ignores quotes still lets a deny rule catch what it can.
    pub fn roughly(&mut self) {
        const ENDS: [char; 7] = [';', '&', '|', '\n', '(', ')', '`'];
        for ended in self.source.split_inclusive(ENDS) {
            let (line, before) = (ended.trim_end_matches(ENDS), self.all.parts);
            let mut command = Simple::default();
            for text in line.split([' ', '\t', '<', '>', '{', '}', ',']) {
                let text = text.replace(['\'', '"', '\\'], "").replacen("$HOME", "~", 1);
                let is_prefix = command.words.is_empty() && (text.contains('=') || super::simple::is_keyword(&text));
                if !text.is_empty() && !is_prefix {
                    let glob = text.contains(['*', '?']).then(|| text.as_str().into());
                    command.words.push(Word { text, glob, is_unknown: false });
                    self.make_room(&mut command);
                }
            }
            self.here = self.run(&command).success.or(&self.here);
            self.fed_after = ended.ends_with('|').then(|| self.fed_after.unwrap_or(before));
        }
    }
}
