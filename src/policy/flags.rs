//! A command's options, however they are spelled.

use super::shell::Part;

/// (program or git verb, the spellings of one option)
const SAME: &[(&[&str], &[&str])] = &[
    (&["rm", "cp"], &["--recursive", "-r", "-R"]),
    (&["chmod", "chown", "chgrp"], &["--recursive", "-R"]),
    (&["grep", "egrep", "fgrep", "rsync"], &["--recursive", "-r"]),
    (
        &["rm", "cp", "mv", "ln", "push", "clean", "checkout", "switch", "branch", "tag", "add", "worktree"],
        &["--force", "-f"],
    ),
    (&["docker", "podman", "npm"], &["--force", "-f"]),
    (&["push", "branch", "tag"], &["--delete", "-d"]),
    (&["push"], &["--mirror"]),
    (&["reset"], &["--hard"]),
    (&["commit"], &["--no-verify", "-n"]),
    (&["commit"], &["--amend"]),
    (&["commit"], &["--all", "-a"]),
    (&["add"], &["--all", "-A"]),
    (&["restore"], &["--staged", "-S"]),
    (&["restore"], &["--worktree", "-W"]),
    (&["sed"], &["--in-place", "-i"]),
    (&["npm", "pnpm"], &["--global", "-g"]),
    (&["curl"], &["--request", "-X"]),
    (&["curl"], &["--data", "-d"]),
    (&["curl"], &["--insecure", "-k"]),
    (&["kubectl", "helm"], &["--namespace", "-n"]),
];
/// (program or git verb, options whose value is free text, which may start with a dash)
const TAKE_TEXT: &[(&[&str], &[&str])] = &[
    (&["commit", "tag", "merge", "stash", "notes"], &["--message", "-m", "--file", "-F"]),
    (&["log"], &["--grep", "-S", "-G"]),
    (&["grep", "egrep", "fgrep", "rg"], &["--regexp", "-e"]),
    (&["gh"], &["--title", "--body", "--notes", "--search"]),
];
/// Their long options have one dash.
const UNCLUSTERED: &[&str] =
    &["find", "go", "java", "terraform", "tofu", "ffmpeg", "gcc", "clang", "openssl", "xcodebuild"];

/// A command's arguments, sorted into options and the rest.
#[derive(Default)]
pub struct Arguments<'a> {
    /// Each in one spelling: `-fR` is `--force` and `--recursive`.
    pub flags: Vec<String>,
    /// With the values of options, which look no different.
    pub operands: Vec<&'a str>,
    /// For each operand, whether it may be only a setting: an option's value, `NAME=value` or `+nightly`.
    pub may_be_setting: Vec<bool>,
}

fn takes_text(tool: &str, flag: &str) -> bool {
    TAKE_TEXT.iter().any(|(tools, flags)| tools.contains(&tool) && flags.contains(&flag))
}

impl<'a> Arguments<'a> {
    /// For git, without its own options: the first operand is its verb.
    pub fn of(part: &Part<'a>) -> Self {
        let start = if part.program() == "git" { part.git_verb_at() } else { 1 };
        Self::new(part.program(), part.words.iter().skip(start).map(|word| word.text.as_str()))
    }

    pub fn new(program: &str, words: impl Iterator<Item = &'a str>) -> Self {
        let (mut all, mut has_ended) = (Self::default(), false);
        // The option before this word, if it has no value yet.
        let mut open: Option<String> = None;
        for word in words {
            let tool = all.operands.first().copied().filter(|_| program == "git").unwrap_or(program);
            let before = open.take();
            let mut value = None;
            if before.as_ref().is_some_and(|flag| takes_text(tool, flag)) {
                value = Some(word);
            } else if has_ended || !word.starts_with('-') || word == "-" {
                match (tool, word.as_bytes()) {
                    ("push", [b'+', _, ..]) => all.add(tool, "--force"),
                    ("push", [b':', _, ..]) => all.add(tool, "--delete"),
                    _ => {}
                }
                all.operands.push(word);
                all.may_be_setting.push(before.is_some() || word.contains('=') || word.starts_with('+'));
            } else if word.starts_with("--") || UNCLUSTERED.contains(&program) {
                has_ended = word == "--";
                let flag = word.split('=').next().unwrap_or(word);
                all.add(tool, flag);
                value = word.get(flag.len() + 1..);
                open = (value.is_none() && !has_ended).then(|| flag.into());
            } else {
                let mut rest = &word[1..];
                for letter in word[1..].chars().take_while(char::is_ascii_alphanumeric).take(64) {
                    let flag = open.insert(format!("-{letter}"));
                    all.add(tool, flag);
                    rest = &rest[1..];
                    if takes_text(tool, flag) || (tool, letter) == ("curl", 'X') {
                        break;
                    }
                }
                value = Some(rest.trim_start_matches('=')).filter(|_| !rest.is_empty());
                open = open.filter(|_| value.is_none());
            }
            all.operands.extend(value);
            all.may_be_setting.extend(value.map(|_| true));
        }
        all.flags.sort_unstable();
        all.flags.dedup();
        all
    }

    fn add(&mut self, tool: &str, flag: &str) {
        if (tool, flag) == ("branch", "-D") {
            return self.flags.extend(["--delete".into(), "--force".into()]);
        }
        // A long option may be cut short.
        let is_it =
            |spellings: &[&str]| spellings.contains(&flag) || (flag.len() > 2 && spellings[0].starts_with(flag));
        let known = SAME.iter().find(|(tools, spellings)| tools.contains(&tool) && is_it(spellings));
        self.flags.push(known.map_or(flag, |(_, spellings)| spellings[0]).into());
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|one| one == flag)
    }
}
