//! Commands that reach files without naming them: by a folder, a glob or a file type.

use super::{
    flags::Arguments,
    glob,
    shell::{Part, Word},
};

const VALUED: &[&str] =
    &["regexp", "expression", "file", "include", "exclude", "exclude-dir", "glob", "iglob", "type", "max-count"];
/// ripgrep's file types that are not named after their one ending.
const TYPES: &[(&str, &str)] = &[
    ("yaml", "yaml,yml"),
    ("config", "cfg,conf,config,ini"),
    ("tf", "tf,tfvars"),
    ("rust", "rs"),
    ("python", "py"),
    ("ruby", "rb"),
    ("markdown", "md"),
];
const PRINT_PATCHES: &[&str] = &["-p", "-u", "-U", "-c", "--cc", "--patch", "--unified", "--word-diff"];

/// What an argument is to grep and its like.
#[derive(Clone, Copy, PartialEq)]
pub enum Role<'a> {
    Pattern,
    LeftOut,
    Operand,
    Glob(&'a str),
    Type(&'a str),
    Other,
}

/// The files that a command picks by their names.
#[derive(Default)]
pub struct Selection<'a> {
    pub globs: Vec<String>,
    /// Where it looks. With none, in the folder that it is in.
    pub roots: Vec<&'a str>,
    pub has_exceptions: bool,
}

fn git_verb<'a>(part: &Part<'a>) -> &'a str {
    part.words.get(part.git_verb_at()).filter(|_| part.program() == "git").map_or("", |word| &word.text)
}

/// It searches the folder that it is in, unless told otherwise.
pub fn is_search(part: &Part) -> bool {
    matches!(part.program(), "rg" | "grep" | "egrep" | "fgrep") || git_verb(part) == "grep"
}

/// Whether it reads or removes all that a folder holds.
pub fn goes_into_folders(part: &Part) -> bool {
    let has_any = |flags: &[&str]| Arguments::of(part).flags.iter().any(|flag| flags.contains(&flag.as_str()));
    match (part.program(), git_verb(part)) {
        ("rg" | "tar" | "zip" | "rsync" | "mv" | "cp" | "scp" | "rm" | "diff", _) => true,
        ("grep" | "egrep" | "fgrep", _) => {
            has_any(&["--recursive", "-R", "--dereference-recursive", "-d", "--directories"])
        }
        (_, "diff" | "show" | "grep" | "archive" | "format-patch" | "rm" | "mv" | "restore" | "clean") => true,
        (_, "log" | "whatchanged") => has_any(PRINT_PATCHES),
        _ => false,
    }
}

pub fn glob_of_type(name: &str) -> String {
    match TYPES.iter().find(|(known, _)| *known == name) {
        Some((_, endings)) => format!("*.{{{endings}}}"),
        None if name == "all" => "*".into(),
        None => format!("*.{name}"),
    }
}

/// For a command that goes into folders.
pub fn selection<'a>(part: &Part<'a>) -> Selection<'a> {
    let mut all = Selection::default();
    if part.program() == "rg" && Arguments::of(part).has("--files") {
        return all;
    }
    let is_git = part.program() == "git";
    for (word, role) in part.arguments().iter().zip(roles(part)) {
        let text = word.text.as_str();
        match role {
            Role::Glob(glob) => all.globs.push(glob.into()),
            Role::Type(name) => all.globs.push(glob_of_type(name)),
            Role::LeftOut => all.has_exceptions = true,
            Role::Pattern => {}
            _ if is_git && [":!", ":^", ":(exclude"].iter().any(|start| text.starts_with(start)) => {
                all.has_exceptions = true;
            }
            // git expands a glob itself, in every folder.
            _ if is_git && glob::is_wild(text) && !text.starts_with('-') => all.globs.push(text.into()),
            Role::Operand if !is_git => all.roots.push(text),
            _ => {}
        }
    }
    all
}

/// One for each argument.
pub fn roles<'a>(part: &Part<'a>) -> Vec<Role<'a>> {
    let words = part.arguments();
    match part.program() {
        "grep" | "egrep" | "fgrep" => read(words, "ABCDdefm"),
        "rg" => read(words, "ABCEMTdefgjmrt"),
        "sed" => read(words, "efl"),
        "git" if git_verb(part) == "grep" => {
            let at = part.git_verb_at();
            [vec![Role::Other; at], read(&words[at..], "ABCefm")].concat()
        }
        _ => vec![Role::Other; words.len()],
    }
}

/// `valued`: the short options that take a value.
fn read<'a>(words: &'a [Word], valued: &str) -> Vec<Role<'a>> {
    let mut roles = vec![Role::Other; words.len()];
    let (mut at, mut has_pattern, mut has_ended) = (0, false, false);
    while let Some(word) = words.get(at) {
        let text = word.text.as_str();
        if has_ended || !text.starts_with('-') || text == "-" {
            roles[at] = Role::Operand;
            at += 1;
            continue;
        }
        // The option's name, and its value if that is in the same word.
        let (name, value) = if let Some(long) = text.strip_prefix("--") {
            has_ended = long.is_empty();
            let bare = (long, (!VALUED.contains(&long)).then_some(""));
            long.split_once('=').map_or(bare, |(name, value)| (name, Some(value)))
        } else {
            let split = |at: usize| (&text[at..=at], Some(&text[at + 1..]).filter(|value| !value.is_empty()));
            text.find(|letter| valued.contains(letter)).map_or(("", Some("")), split)
        };
        let is_pattern = name == "e" || (name.len() > 1 && "regexp".starts_with(name)) || name.starts_with("exp");
        has_pattern |= is_pattern || name == "f" || (name.len() > 1 && "files".starts_with(name));
        at += usize::from(value.is_none());
        if let Some(holder) = words.get(at) {
            let value = value.unwrap_or(&holder.text);
            roles[at] = match name {
                _ if is_pattern => Role::Pattern,
                "exclude" | "exclude-dir" => Role::LeftOut,
                "g" | "glob" | "iglob" if value.starts_with('!') => Role::LeftOut,
                "g" | "glob" | "iglob" | "include" => Role::Glob(value.trim_start_matches('=')),
                "t" | "type" => Role::Type(value.trim_start_matches('=')),
                _ => Role::Other,
            };
        }
        at += 1;
    }
    // A glob that expands moves the later words along.
    let is_in_place =
        |first: &usize| words[..*first].iter().all(|word| word.glob.is_none() || word.text.starts_with("--"));
    let first_operand = roles.iter().position(|role| *role == Role::Operand);
    if let Some(first) = first_operand.filter(|_| !has_pattern).filter(is_in_place) {
        roles[first] = Role::Pattern;
    }
    roles
}
