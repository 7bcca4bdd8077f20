//! The files that a call names, in the ordinary ways that commands and tools name one.

use super::{
    paths::LENGTH_LIMIT,
    searches::{self, Role},
    shell::{Part, Word},
};
use crate::model::{Act, ToolCall};
use serde_json::Value;

/// A word of an argument's key that says that it holds a path.
const PATH_KEYS: &[&str] = &["path", "file", "dir", "folder", "cwd", "root", "source", "dest", "target", "uri", "url"];
const SHORT_PATH_KEYS: &[&str] = &["src", "dst", "from", "to", "input", "output", "location"];
const GLOB_KEYS: &[&str] = &["glob", "include", "include_pattern"];

/// For each argument, whether it is only text to its program: a message, or what to search for.
pub fn only_text(part: &Part) -> Vec<bool> {
    let words = part.arguments();
    let values_of = |options: &[&str]| {
        let mut is_awaited = false;
        let is_value = |word: &Word| {
            let is_value = std::mem::take(&mut is_awaited);
            is_awaited = !is_value && options.contains(&word.text.as_str());
            is_value || word.text.split_once('=').is_some_and(|(option, _)| options.contains(&option))
        };
        words.iter().map(is_value).collect()
    };
    let verb = || part.words.get(part.git_verb_at()).map_or("", |word| &word.text);
    let first = words.first().map_or("", |word| &word.text);
    let marks: Vec<bool> = match part.program() {
        "echo" | "printf" => vec![!part.is_captured; words.len()],
        "tr" | "which" | "basename" | "dirname" => vec![true; words.len()],
        "jq" | "gojq" => filter_text(words),
        // With one operand, that may be the file.
        "yq" => filter_text(words)
            .into_iter()
            .enumerate()
            .map(|(at, is)| {
                is && at + 1 < words.len() && words[at].text.starts_with('.') && !words[at].text.contains('/')
            })
            .collect(),
        "find" => left_out_of_find(words),
        "gcloud" | "aws" | "az" | "fly" | "flyctl" | "vault" | "doppler" => subcommands(words),
        "kubectl" if matches!(first, "get" | "describe" | "delete" | "edit") => subcommands(words),
        "command" if matches!(first, "-v" | "-V") => vec![true; words.len()],
        "git" if matches!(verb(), "commit" | "tag" | "merge" | "stash" | "notes") => {
            values_of(&["-m", "-am", "--message"])
        }
        "git" if verb() == "log" => values_of(&["--grep", "--author", "--format", "--pretty", "-S", "-G"]),
        "git" if verb() == "check-ignore" => vec![true; words.len()],
        "gh" => values_of(&["--title", "--body", "--search"]),
        "cut" => values_of(&["-d", "--delimiter"]),
        "rsync" | "tar" | "diff" => values_of(&["--exclude"]),
        _ => searches::roles(part).iter().map(|role| matches!(role, Role::Pattern | Role::LeftOut)).collect(),
    };
    // A glob may turn into several words, and after `--` nothing is an option.
    let end = words.iter().position(|word| word.text == "--").filter(|_| matches!(part.program(), "git" | "cut"));
    let is_text = |(at, word): (usize, &Word)| marks[at] && word.glob.is_none() && end.is_none_or(|end| at < end);
    words.iter().enumerate().map(is_text).collect()
}

/// The filter of jq or yq, in which `.env` is a key.
fn filter_text(words: &[Word]) -> Vec<bool> {
    let (mut marks, mut at) = (vec![false; words.len()], 0);
    let is_from_file = |word: &Word| {
        let is_short = word.text.starts_with('-') && !word.text.starts_with("--");
        (is_short && word.text.contains('f')) || word.text.starts_with("--from")
    };
    while let Some(word) = words.get(at).filter(|word| word.glob.is_none()) {
        at += match word.text.as_str() {
            "--arg" | "--argjson" | "--slurpfile" | "--rawfile" | "--argfile" => 3,
            "--indent" | "-L" | "-o" | "-p" => 2,
            "e" | "eval" => 1,
            text if text.starts_with('-') => 1,
            _ => {
                marks[at] = !words.iter().any(is_from_file);
                break;
            }
        };
    }
    marks
}

/// What `find` is told to leave out: `-not -path x`, or `-path x -prune`.
fn left_out_of_find(words: &[Word]) -> Vec<bool> {
    let text = |at: Option<usize>| at.and_then(|at| words.get(at)).map_or("", |word| word.text.as_str());
    let is_left_out = |at: usize| {
        matches!(text(at.checked_sub(1)), "-name" | "-iname" | "-path" | "-ipath" | "-wholename" | "-regex")
            && (matches!(text(at.checked_sub(2)), "-not" | "!")
                || (text(Some(at + 1)) == "-prune" && matches!(text(Some(at + 2)), "-o" | "-or")))
    };
    (0..words.len()).map(is_left_out).collect()
}

/// The first two words of `gcloud secrets list` or `kubectl get secrets`.
fn subcommands(words: &[Word]) -> Vec<bool> {
    let count = words.iter().take(2).take_while(|word| is_plain_word(&word.text)).count();
    (0..words.len()).map(|at| at < count).collect()
}

/// Nothing about it says that it is a file.
pub fn is_plain_word(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_lowercase())
}

/// Every word of the part that could name a file.
pub fn words<'a>(part: &Part<'a>) -> impl Iterator<Item = &'a Word> {
    let program = part.words.first().filter(|word| word.text.contains('/'));
    let marks = if part.arguments().is_empty() { Vec::new() } else { only_text(&part.untimed()) };
    let arguments = part.untimed().arguments().iter().zip(marks).filter(|(_, is_text)| !is_text).map(|pair| pair.0);
    program.into_iter().chain(arguments).chain(part.files.iter().map(|file| &file.word))
}

/// The paths that a word may hold: itself, or what is in `--file=x`, `-fx`, `@x`, `HEAD:x`, `x:/mnt` or `open('x')`.
pub fn spellings<'a>(word: &'a str, program: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let is_code = matches!(program, "python" | "python3" | "node" | "perl" | "ruby" | "php" | "awk");
    let is_mark = move |c: char| matches!(c, '=' | '@' | ':' | ',') || (is_code && matches!(c, '\'' | '"'));
    let pieces = word.contains(is_mark).then(|| word.split(is_mark)).into_iter().flatten();
    let attached = word.strip_prefix('-').filter(|rest| !rest.starts_with('-')).and_then(|rest| rest.get(1..));
    [word].into_iter().chain(pieces).chain(attached).filter(|path| (1..=LENGTH_LIMIT).contains(&path.len()))
}

/// A path in a tool's arguments.
pub struct Argument<'a> {
    pub text: &'a str,
    pub is_glob: bool,
}

/// The paths and globs among the arguments of a tool that is no shell. Its text, such as a file's content, is left out.
pub fn in_arguments<'a>(call: &'a ToolCall, visit: &mut dyn FnMut(Argument<'a>)) {
    fn walk<'a>(value: &'a Value, key: &str, lists_files: bool, visit: &mut dyn FnMut(Argument<'a>)) {
        match value {
            Value::Object(fields) => {
                fields.iter().for_each(|(key, value)| walk(value, &key.to_lowercase(), lists_files, visit));
            }
            Value::Array(items) => items.iter().for_each(|item| walk(item, key, lists_files, visit)),
            Value::String(text) if (1..=LENGTH_LIMIT).contains(&text.len()) && !key.contains("exclude") => {
                let is_glob = GLOB_KEYS.contains(&key) || (lists_files && key == "pattern");
                let is_path = SHORT_PATH_KEYS.contains(&key) || PATH_KEYS.iter().any(|word| key.contains(word));
                match text.strip_prefix("file://") {
                    Some(text) => visit(Argument { text: text.trim_start_matches("localhost"), is_glob: false }),
                    None if (is_glob || is_path) && !text.contains("://") => visit(Argument { text, is_glob }),
                    None => {}
                }
            }
            _ => {}
        }
    }
    if let Act::Fetch(urls) = &call.act {
        urls.lines()
            .filter_map(|url| url.strip_prefix("file://"))
            .for_each(|text| visit(Argument { text, is_glob: false }));
    }
    walk(&call.input, "", call.name.eq_ignore_ascii_case("glob"), visit);
}
