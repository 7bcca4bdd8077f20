//! What a shell command would run, and where.
//!
//! The reader is strict for allowing: whatever it does not fully understand gives a doubt. It is generous for catching:
//! it goes on regardless, into substitutions and wrappers. Parts are handed over one by one and never kept, so time is
//! linear in the command and memory is bounded by its longest word.

mod folders;
mod reader;
mod redirects;
mod simple;
mod words;
mod wrappers;

pub use folders::Folders;
use reader::Reader;
use std::collections::HashMap;

const SIZE_LIMIT: usize = 32 << 10;
const PART_LIMIT: usize = 256;
const DEPTH_LIMIT: usize = 24;
const TOO_LONG: Doubt = "more text than rules allow by its parts";
const BAD_SYNTAX: Doubt = "syntax that does not parse";
const BEYOND_PLAIN: Doubt = "shell syntax beyond plain commands";
const EXPANSION: Doubt = "an expansion";

/// Why a command's parts do not tell all that it does.
pub type Doubt = &'static str;

#[derive(Clone, Debug, Default)]
pub struct Word {
    /// With quotes and escapes taken off. `$HOME` is `~`.
    pub text: String,
    /// Set if the shell expands it on disk. What was quoted is escaped.
    pub glob: Option<Box<str>>,
    /// Some of it comes from a variable or a substitution.
    pub is_unknown: bool,
}

/// A word outside the arguments that may name a file: a redirection's target or a variable's value.
pub struct File {
    pub word: Word,
    pub is_written: bool,
}

/// One simple command.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub source: &'a str,
    pub words: &'a [Word],
    pub files: &'a [File],
    /// Where the shell may be when it runs.
    pub folders: &'a Folders,
    /// Its place among the call's commands, from 1.
    pub number: usize,
    /// Set if it reads what other commands wrote: those after this number.
    pub fed_after: Option<usize>,
    /// What it prints becomes words of another command.
    pub is_captured: bool,
    /// What a wrapper may run. Good for catching a command, never for allowing one.
    pub is_wrapped: bool,
}

impl Word {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// As a program's name: without its folder.
    fn name(&self) -> &str {
        self.text.rsplit('/').next().unwrap_or_default()
    }
}

impl<'a> Part<'a> {
    pub fn program(&self) -> &'a str {
        self.words.first().map_or("", Word::name)
    }

    pub fn is_fed(&self) -> bool {
        self.fed_after.is_some()
    }

    pub fn arguments(&self) -> &'a [Word] {
        self.words.get(1..).unwrap_or_default()
    }

    /// Without a `time` or `timeout 60` in front, which changes nothing about what is done.
    pub fn untimed(&self) -> Self {
        Self { words: &self.words[wrappers::timer_length(self.words)..], ..*self }
    }
}

/// What all the readers of one command share.
struct Reading<'a> {
    visit: &'a mut dyn FnMut(&Part),
    doubt: Option<Doubt>,
    /// Some command may have been passed over, so a rough reading must follow.
    is_lost: bool,
    depth: usize,
    parts: usize,
    /// Bytes that may still be read again or made up, by `sh -c`, variables and braces.
    spare: usize,
    start: &'a Folders,
    moves: usize,
    variables: HashMap<String, String>,
}

impl Reading<'_> {
    fn doubt(&mut self, why: Doubt) {
        self.doubt.get_or_insert(why);
    }

    fn lose(&mut self, why: Doubt) {
        self.doubt(why);
        self.is_lost = true;
    }

    fn spend(&mut self, bytes: usize) -> bool {
        let left = self.spare.checked_sub(bytes);
        match left {
            Some(left) => self.spare = left,
            None => self.lose(TOO_LONG),
        }
        left.is_some()
    }
}

/// Shows `visit` every command that `source` may run.
pub fn read(source: &str, start: &Folders, visit: &mut dyn FnMut(&Part)) -> Option<Doubt> {
    let mut all = Reading {
        visit,
        doubt: None,
        is_lost: false,
        depth: 0,
        parts: 0,
        spare: source.len() + 2 * SIZE_LIMIT,
        start,
        moves: 0,
        variables: HashMap::from([("HOME".into(), "~".into()), ("IFS".into(), " ".into())]),
    };
    Reader::new(source, start.clone(), &mut all).list(false);
    if all.is_lost {
        all.spare = 0;
        Reader::new(source, start.clone(), &mut all).roughly();
    }
    match all.parts {
        0 => all.doubt.or(Some("no command")),
        parts => all.doubt.or((parts > PART_LIMIT).then_some(TOO_LONG)),
    }
}

/// None if the parts of `source` tell all that it does.
pub fn doubt(source: &str, start: &Folders) -> Option<Doubt> {
    if source.len() > SIZE_LIMIT {
        return Some(TOO_LONG);
    }
    if source.contains(|c: char| (c.is_control() || c.is_whitespace()) && !matches!(c, ' ' | '\t' | '\n')) {
        return Some("a control or invisible character");
    }
    read(source, start, &mut |_| {})
}
