//! Values with punctuation in them. What could be shell syntax stays, and the runs around it are masked.

use super::{
    compile, end_of_run, shell,
    words::{is_mixed_case, is_name},
};
use regex::Regex;
use std::{ops::Range, sync::LazyLock};

/// Inside a word, these mean nothing to a shell.
const INERT: &str = "_+=-./@#%^!~,:";
/// No program has one in its name.
pub const ODD: [char; 5] = ['@', '#', '%', '^', '!'];
/// A command may start after one of these, even in quotes: they may be given to `eval`.
const SEPARATORS: [char; 5] = [';', '&', '|', '(', ')'];
/// How far punctuation is followed.
const REACH: usize = 256;

/// The text at `start`, up to a space, a quote, a redirection, a substitution or one of `ends`.
pub fn word_at<'a>(text: &'a str, start: usize, ends: &str) -> &'a str {
    let rest = &text[start..];
    let is_end = |(at, byte): &(usize, u8)| {
        !byte.is_ascii_graphic()
            || b"'\"`<>\\".contains(byte)
            || ends.as_bytes().contains(byte)
            || (*byte == b'$' && ["$(", "${", "$[", "$IFS"].iter().any(|start| rest[*at..].starts_with(start)))
    };
    &rest[..rest.bytes().enumerate().take(REACH).take_while(|next| !is_end(next)).count()]
}

/// What to mask of a value. With `may_be_run`, it stands where a command could start.
pub fn runs(text: &str, value: Range<usize>, mut may_be_run: bool) -> Vec<Range<usize>> {
    let (mut spans, mut at) = (Vec::new(), value.start);
    if shell::is_acted_on(text, at) {
        return spans;
    }
    while at < value.end {
        let end = end_of_run(&text[..value.end], at, INERT);
        let (run, before) = (&text[at..end], &text[value.start..at]);
        may_be_run |= before.ends_with(SEPARATORS);
        let is_variable = before.ends_with('$') && !before.ends_with("$$") && is_variable(run, before == "$");
        if !run.is_empty() && !is_variable && (!may_be_run || is_no_program(run)) {
            spans.push(at..end);
        }
        at = end + 1;
    }
    spans
}

/// `$HOME` anywhere, and `$password` if it comes first.
fn is_variable(run: &str, is_first: bool) -> bool {
    let name = &run[..end_of_run(run, 0, "_")];
    let is_upper = name.len() >= 3 && !name.bytes().any(|byte| byte.is_ascii_lowercase());
    (name.starts_with(|c: char| !c.is_ascii_digit()) && is_upper)
        || (is_first && (is_name(name) || !is_mixed_case(name)))
}

fn is_no_program(run: &str) -> bool {
    let numbers = run.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty()).count();
    let is_random = numbers >= 2 || (numbers == 1 && is_mixed_case(run)) || run.contains(ODD);
    is_random && !is_name(run) && !run.contains('/') && !run.starts_with(['#', '!'])
}

pub fn in_urls(text: &str) -> Vec<Range<usize>> {
    static USERS: LazyLock<Regex> = LazyLock::new(|| compile(r"://[\w.%+-]*:"));
    let password = |user: regex::Match| {
        let start = user.end();
        // A token may be far longer than any password.
        let plain = end_of_run(text, start, "_-.%+~=");
        let rest = &text[start..plain + word_at(text, plain, "/").len()];
        let first = rest.find('@')?;
        // Where one of these follows a host or a port, a later `@` must not hide them.
        let is_web = ["http", "https"].iter().any(|scheme| text[..user.start()].ends_with(scheme));
        let ends_host = |c: char| "?;&|(),".contains(c) || (c == '#' && is_web);
        let is_port = rest.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(ends_host);
        let host_end = rest[first..].find(ends_host).map_or(rest.len(), |at| first + at);
        let last = rest[..host_end].rfind('@')?;
        // An image's tag, before its digest, stands where a password would.
        (last >= 3 && !is_port && !rest[last..].starts_with("@sha256:")).then_some(start..start + last)
    };
    USERS.find_iter(text).filter_map(password).flat_map(|value| runs(text, value, false)).collect()
}

#[cfg(test)]
mod tests {
    use super::super::mask;

    #[test]
    fn punctuation_does_not_let_a_password_out() {
        let table = [
            ("DB_PASSWORD='p@ssw0rd2024!'", "DB_PASSWORD='•••'"),
            ("DB_PASSWORD=Xk9#mQ2v make", "DB_PASSWORD=••• make"),
            ("password: \"Xk9&mQ2v*z8x1\"", "password: \"•••&•••*•••\""),
            ("SECRET_KEY = 'django-insecure-x7#k2m$9vl4nr7t!zq8x@p3w5y'", "SECRET_KEY = '•••$•••'"),
            ("SECRET_KEY = 'django-insecure-x7(k2m9v)l4nr7t&zq8x@p3'", "SECRET_KEY = '•••(•••)•••&•••'"),
            ("postgres://app:hunter22@db", "postgres://app:•••@db"),
            ("postgres://app:Xk9$mQ2v@db/x", "postgres://app:•••$•••@db/x"),
            ("postgres://app:Xk9#mQ2v@db/x", "postgres://app:•••@db/x"),
            ("postgres://app:p@ss1word@db/x", "postgres://app:•••@db/x"),
            ("redis://:Xk9&mQ2v@db:6379", "redis://:•••&•••@db:6379"),
            ("postgres://app:hunter22@db?user=a@b", "postgres://app:•••@db?user=a@b"),
            ("https://app:hunter22@one.test#@two.test", "https://app:•••@one.test#@two.test"),
            ("password=hunter2024,host=prod", "password=•••,host=prod"),
            ("TOKEN=\"hunter2024$(./x1y2)\"", "TOKEN=\"•••$(./x1y2)\""),
            ("TOKEN=\"hunter2024`x1y2`\"", "TOKEN=\"•••`x1y2`\""),
            ("eval TOKEN='hunter2024;reboot'", "eval TOKEN='•••;reboot'"),
        ];
        for (text, shown) in table {
            assert_eq!([mask(text), mask(shown)], [shown, shown]);
        }
    }

    #[test]
    fn variables_hosts_and_substitutions_stay() {
        let commands = [
            "postgres://app:$PGPASS@db postgres://app:$pw@db postgres://app:${PW}@db postgres://app:$(pw1)@db",
            "curl https://one.test:8080#@two.test http://one.test:8080?to=a@b",
            "PASSWORD=$DB_PASSWORD_2024 TOKEN=\"$HOME/token2024\" make",
            "TOKEN_URL='https://auth2.example.com/a' curl -F token=@upload2024",
            "TOKEN='backups2024*'; rm -rf $TOKEN",
        ];
        for command in commands {
            assert_eq!(mask(command), command);
        }
    }
}
