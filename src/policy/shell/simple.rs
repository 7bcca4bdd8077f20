//! One simple command: its words, what it runs, and where it leaves the shell.

use super::{
    BAD_SYNTAX, BEYOND_PLAIN, File, Part, TOO_LONG, Word,
    reader::{After, Reader},
    wrappers,
};
use std::ops::Range;

const WORD_LIMIT: usize = 1024;
/// How many of a long command's first words, and of its options, are shown again with each further lot of its words.
const KEPT_WORDS: usize = 32;
/// After this many changes of folder, each further one is taken from where the command started.
const MOVE_LIMIT: usize = 32;
const VARIABLE_LIMIT: usize = 256;
/// These change only what is printed.
const HARMLESS_VARIABLES: &[&str] =
    &["RUST_BACKTRACE", "RUST_LOG", "NO_COLOR", "FORCE_COLOR", "CARGO_TERM_COLOR", "PYTHONUNBUFFERED"];
const DECLARING: &[&str] = &["export", "declare", "typeset", "local", "readonly"];

#[derive(Default)]
pub(super) struct Simple {
    pub words: Vec<Word>,
    pub files: Vec<File>,
    span: Option<Range<usize>>,
}

/// A reserved word that a command may follow.
pub(super) fn is_keyword(text: &str) -> bool {
    matches!(
        text,
        "if" | "then" | "elif" | "else" | "fi" | "while" | "until" | "do" | "done" | "esac" | "{" | "}" | "!"
    )
}

fn assigned_name(text: &str) -> Option<&str> {
    let length = text.bytes().position(|byte| !byte.is_ascii_alphanumeric() && byte != b'_')?;
    let (name, rest) = text.split_at(length);
    let is_name = name.starts_with(|c: char| !c.is_ascii_digit());
    (is_name && (rest.starts_with('=') || rest.starts_with("+="))).then_some(name)
}

impl Reader<'_, '_> {
    /// `follows_subshell`: only redirections are expected.
    pub fn simple_command(&mut self, follows_subshell: bool) -> After {
        let mut command = Simple::default();
        loop {
            self.skip_blanks();
            if !self.redirection(&mut command) {
                match self.peek(0) {
                    None | Some(b'\n' | b';' | b'&' | b'|' | b')') => break,
                    // A function, an array or an extended glob.
                    Some(b'(') => break self.all.doubt(BEYOND_PLAIN),
                    Some(_) => self.add_word(&mut command),
                }
            }
            self.make_room(&mut command);
        }
        if command.words.is_empty() != follows_subshell {
            self.all.doubt(BAD_SYNTAX);
        }
        self.run(&command)
    }

    fn add_word(&mut self, command: &mut Simple) {
        let (start, count) = (self.at, command.words.len());
        self.word(&mut command.words);
        let written = &self.source[start..self.at];
        command.span.get_or_insert(start..start).end = self.at;
        let first = command.words.first().map_or("", |word| &word.text);
        if (count == 0 && is_keyword(written)) || (written == "{" && first == "function") {
            self.all.doubt(BEYOND_PLAIN);
            command.words.clear();
        } else if let Some(name) = assigned_name(written).filter(|_| count == 0 || DECLARING.contains(&first)) {
            if !HARMLESS_VARIABLES.contains(&name) {
                self.all.doubt("a variable assignment");
            }
            let value = command.words.last().and_then(|word| word.text.split_once('=')).map_or("", |pair| pair.1);
            let variables = &mut self.all.variables;
            if variables.len() < VARIABLE_LIMIT && name.len() + value.len() < 1024 {
                variables.insert(name.into(), value.into());
            }
            if count == 0 {
                command.files.extend(command.words.drain(..).map(|word| File { word, is_written: false }));
            }
        } else if count == 0 && written == "case" && self.all.depth > 0 {
            // Its patterns end in a parenthesis that closes nothing.
            self.all.lose(BEYOND_PLAIN);
        }
    }

    /// A command of very many words is shown in lots, each with its start and its options.
    pub fn make_room(&mut self, command: &mut Simple) {
        if command.words.len() + command.files.len() < WORD_LIMIT {
            return;
        }
        self.all.doubt(TOO_LONG);
        self.run(command);
        command.files.clear();
        let later = command.words.split_off(KEPT_WORDS.min(command.words.len()));
        let count = later.len();
        for (index, word) in later.into_iter().enumerate() {
            let is_new_option = word.text.starts_with('-')
                && command.words.len() < 2 * KEPT_WORDS
                && command.words.iter().all(|kept| kept.text != word.text);
            if is_new_option || index + KEPT_WORDS >= count {
                command.words.push(word);
            }
        }
        // A huge word that came back with every lot would make the work quadratic.
        for word in &mut command.words {
            word.text.truncate(word.text.floor_char_boundary(256));
        }
    }

    /// Shows the command, and whatever it would run in turn.
    pub fn run(&mut self, command: &Simple) -> After {
        let here = self.here.clone();
        if command.words.is_empty() && command.files.is_empty() {
            return After::either_way(&here);
        }
        let part = Part {
            source: command.span.clone().map_or("", |span| &self.source[span]),
            words: &command.words,
            files: &command.files,
            folders: &here,
            number: self.all.parts + 1,
            fed_after: self.fed_after,
            is_captured: self.is_captured,
            is_wrapped: false,
        };
        self.all.parts += 1;
        (self.all.visit)(&part);
        if let Some(why) = wrappers::doubt(&part.untimed()) {
            self.all.doubt(why);
        }
        let innermost = self.unwrap(&part);
        if matches!(innermost.program(), "echo" | "printf") && self.peek(0) == Some(b'|') {
            self.piped = innermost.arguments().into();
        }
        self.change_folder(&innermost)
    }

    fn change_folder(&mut self, part: &Part) -> After {
        let here = self.here.clone();
        if !matches!(part.program(), "cd" | "chdir" | "pushd" | "popd") {
            return After::either_way(&here);
        }
        self.all.moves += 1;
        let follows_links = self.all.moves <= MOVE_LIMIT;
        let here = if follows_links { here } else { self.all.start.or_anywhere() };
        let is_place = |word: &Word| !word.text.starts_with(['-', '+']) && !word.text.is_empty();
        let there = match (part.program(), part.arguments()) {
            ("cd", []) => here.enter(&Word::plain("~"), false),
            ("cd" | "pushd", [target]) if is_place(target) => here.enter(target, follows_links),
            (_, [.., target]) if is_place(target) => here.enter(target, follows_links).or_anywhere(),
            _ => self.earlier.or(&here).or_anywhere(),
        };
        // `timeout 5 cd x` and `/bin/cd x` leave the shell where it is.
        if !there.is_known || part.is_wrapped || part.words[0].text.contains('/') {
            self.all.doubt("a change to a folder that cannot be known");
        }
        self.earlier = if follows_links { here.or(&self.earlier) } else { here.clone() };
        After { success: there, failure: here }
    }
}
