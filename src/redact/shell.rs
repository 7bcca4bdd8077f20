//! Places in a command where a word is what is run or acted on, however much it looks like a secret. Any text may
//! come here, so this only glances at what stands before the word.

use super::end_of_run;
use std::collections::HashSet;

/// They take files, and never a secret.
const ON_FILES: &[&str] = &["rm", "rmdir", "unlink", "shred", "truncate", "mv", "cp", "ln", "chmod", "chown"];
const BEFORE_A_COMMAND: &[&str] = &["sudo", "git", "then", "do", "else"];
const BEFORE_A_SECRET: &[&str] = &["pass", "token", "key", "secret", "bearer", "auth", "login", "echo", "printf"];
const GLANCE: usize = 300;

fn near(text: &str, at: usize) -> &str {
    &text[text.ceil_char_boundary(at.saturating_sub(GLANCE))..at]
}

/// Whether the line starts with a bar, as a row of a Markdown table does, and does not continue a command.
pub fn is_in_table_row(text: &str, at: usize) -> bool {
    let near = near(text, at);
    let (above, line) = near.rsplit_once('\n').unwrap_or(("", near));
    line.trim_start().starts_with('|') && !above.trim_end().ends_with('\\')
}

/// The part of a simple command that stands before `at`.
pub fn command_before(text: &str, at: usize) -> &str {
    near(text, at).rsplit(['\n', ';', '|', '&', '(', '<', '`', '#']).next().unwrap_or_default()
}

fn word_before(command: &str) -> &str {
    command.rsplit([' ', '\t']).next().unwrap_or_default().trim_start_matches(['"', '\''])
}

fn is_on_files(command: &str) -> bool {
    let program = command.split_ascii_whitespace().find(|word| !BEFORE_A_COMMAND.contains(word));
    // An escaped line break means that this is quoted text, and that the command ended there.
    program.is_some_and(|program| ON_FILES.contains(&program)) && !command.contains("\\n")
}

/// Whether the word at `at` is a file: in a path, or given to a program that takes only files.
pub fn is_acted_on(text: &str, at: usize) -> bool {
    let command = command_before(text, at);
    let word = word_before(command);
    let is_path = ["./", "../", "~/"].iter().any(|start| word.starts_with(start)) && !word.contains([':', '=', '\\']);
    is_path || is_on_files(command)
}

/// The variables that are used as a program, a path or a plain argument.
pub fn variables_acted_on(text: &str) -> HashSet<&str> {
    let mut names = HashSet::new();
    for (at, _) in text.match_indices('$') {
        let start = at + 1 + usize::from(text[at + 1..].starts_with('{'));
        let command = command_before(text, at);
        let word = word_before(command);
        let previous = command[..command.len() - word.len()].trim_end_matches(['"', '\'', ' ']);
        let previous = word_before(previous).to_ascii_lowercase();
        let is_given_as_secret =
            matches!(&*previous, "-p" | "-u" | "-a") || BEFORE_A_SECRET.iter().any(|hint| previous.contains(hint));
        if is_on_files(command) || word.ends_with('/') || (word.is_empty() && !is_given_as_secret) {
            names.insert(&text[start..end_of_run(text, start, "_")]);
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::super::mask;

    #[test]
    fn a_file_is_shown_even_if_it_is_named_like_a_secret() {
        let token = concat!("sk-", "FAKE0fake1FAKE2fake3FAKE4");
        for command in ["cd x && sudo rm -rf a {}", "mv data '{}'", "./{} --now", "tar xf ~/{}", "rm -r secret={}"] {
            let command = command.replace("{}", token);
            assert_eq!(mask(&command), command);
        }
        for command in ["rm a; login {}", "rm a # was {}", "./run --key {}", "./app.log:3:{}", r"rm a\nkey {}"] {
            assert_eq!(mask(&command.replace("{}", token)), command.replace("{}", "sk-•••"));
        }
    }
}
