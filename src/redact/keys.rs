//! Private keys: lines of base64, however they are quoted, indented or cut. Only the base64 is masked, so a command
//! that stands between a key's markers is still shown.

use super::{
    compile, end_of_run,
    words::{is_mixed_case, is_name},
};
use base64::{Engine, prelude::BASE64_STANDARD};
use regex::Regex;
use std::{ops::Range, sync::LazyLock};

/// How far a key's next line may be from its last. Headers such as `Proc-Type` and `Comment` fit in between.
const REACH: usize = 400;
const ROOTS: &[&str] = &["/tmp/", "/home/", "/Users/", "/usr/", "/bin/", "/var/", "/etc/", "/opt/", "/dev/", "/root/"];

/// What the text so far says about the next run of base64.
#[derive(Default)]
struct Scan {
    /// Up to here it is in a private key's block, or else in a public one's.
    private_until: usize,
    public_until: usize,
    /// No word has come since a key's line or its opening marker.
    follows_key: bool,
    /// A word has come on this line.
    is_mid_line: bool,
    /// A hunk may hold any part of a key, without its markers.
    in_diff: bool,
}

pub fn find(text: &str) -> Vec<Range<usize>> {
    static HINT: LazyLock<Regex> = LazyLock::new(|| compile(r"PRIVATE KEY|[A-Za-z0-9+/]{60}|@@ [A-Za-z0-9+/]+=*\r?\n"));
    if !HINT.is_match(text) {
        return Vec::new();
    }
    let (bytes, mut scan, mut spans, mut at) = (text.as_bytes(), Scan::default(), Vec::new(), 0);
    while at < bytes.len() {
        at = match &bytes[at..] {
            [b'\n', b'+', ..] => scan.new_line(at + 2),
            [b'\n' | b'\r', ..] => scan.new_line(at + 1),
            [b'\\', b'n' | b'r' | b't', ..] => scan.new_line(at + 2),
            [b'@', b'@', ..] => {
                scan.in_diff = true;
                scan.public_until = 0;
                at + 2
            }
            [b'-', b'B', b'E', b'G', b'I', b'N', b' ', ..] | [b'-', b'E', b'N', b'D', b' ', ..] => {
                scan.marker(text, at)
            }
            [b'+', ..] if at == 0 => 1,
            [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'+' | b'/', ..] => {
                let run = at..end_of_base64(text, at);
                spans.extend(scan.take(text, &run).then(|| run.clone()));
                run.end
            }
            _ => at + 1,
        };
    }
    spans
}

impl Scan {
    fn new_line(&mut self, start: usize) -> usize {
        self.is_mid_line = false;
        start
    }

    /// Returns where the marker's words end.
    fn marker(&mut self, text: &str, at: usize) -> usize {
        let end = end_of_run(text, at + 1, " ");
        let (opens, is_private) = (text[at..].starts_with("-BEGIN"), text[at..end].contains("PRIVATE KEY"));
        self.private_until = if opens && is_private { end + REACH } else { 0 };
        self.public_until = if opens && !is_private { end + REACH } else { 0 };
        self.follows_key = opens && is_private;
        end
    }

    /// Whether the run is part of a key.
    fn take(&mut self, text: &str, run: &Range<usize>) -> bool {
        let (word, after) = (&text[run.clone()], &text[run.end..]);
        let is_key = !is_path(word) && self.is_key(word, &text[..run.start], after);
        for until in [&mut self.private_until, &mut self.public_until] {
            if run.start < *until && (is_key || word.len() >= 40) {
                *until = run.end + REACH;
            }
        }
        // Line numbers and comment marks may stand between a key's lines.
        if is_key || word.bytes().any(|byte| byte.is_ascii_alphabetic()) {
            self.follows_key = is_key;
            self.is_mid_line = true;
        }
        is_key
    }

    fn is_key(&self, word: &str, before: &str, after: &str) -> bool {
        let (in_block, is_public) = (before.len() < self.private_until, before.len() < self.public_until);
        if word.len() >= 40 && ((in_block && is_mixed_case(word)) || is_encoded_key(word)) {
            return true;
        }
        // A program's name, such as `dd`, has no capital.
        let could_be = word.ends_with('=') || word.len() >= 40 || word.bytes().any(|byte| byte.is_ascii_uppercase());
        if is_public || !could_be || (self.is_mid_line && !self.follows_key) || !ends_line(after) || is_name(word) {
            return false;
        }
        let is_full_line = match word.len() {
            // What decodes to text may be a script that is about to be run.
            64 | 70 => self.in_diff || !decoded_start(word).is_ascii(),
            length => self.in_diff && (60..=76).contains(&length),
        };
        // git heads a hunk with the nearest line above it that starts with a letter.
        let heads_hunk = before.ends_with("@@ ") && word.len() >= 4;
        (self.follows_key && (in_block || is_mixed_case(word)))
            || (is_mixed_case(word) && (is_full_line || heads_hunk))
            || ends_private_block(after)
    }
}

/// JSON may escape some of base64's characters.
fn end_of_base64(text: &str, start: usize) -> usize {
    const ESCAPES: [&str; 6] = ["\\/", "\\u002b", "\\u002B", "\\u002f", "\\u003d", "\\u003D"];
    let mut end = end_of_run(text, start, "+/");
    while let Some(escape) = ESCAPES.iter().find(|escape| text[end..].starts_with(**escape)) {
        end = end_of_run(text, end + escape.len(), "+/");
    }
    end + text.as_bytes()[end..].iter().take(2).take_while(|byte| **byte == b'=').count()
}

fn is_path(word: &str) -> bool {
    word.contains('/') && (ROOTS.iter().any(|root| word.starts_with(root)) || is_name(word))
}

fn ends_line(after: &str) -> bool {
    let mut rest = after.bytes().take(20).skip_while(|byte| b" \t\"'`,;+)]".contains(byte));
    rest.next().is_none_or(|byte| b"\r\n\\<".contains(&byte)) || after.starts_with('…') || ends_private_block(after)
}

fn ends_private_block(after: &str) -> bool {
    let near = &after[..after.floor_char_boundary(100)];
    near.split_once("-END ").is_some_and(|(between, label)| {
        between.bytes().all(|byte| !byte.is_ascii_alphabetic() || b"nr".contains(&byte))
            && label.split('-').next().is_some_and(|label| label.contains("PRIVATE KEY"))
    })
}

fn decoded_start(word: &str) -> Vec<u8> {
    BASE64_STANDARD.decode(&word[..word.len().min(64) / 4 * 4]).unwrap_or_else(|_| vec![0xff])
}

/// A whole PEM file in base64, as Kubernetes keeps them.
fn is_encoded_key(word: &str) -> bool {
    word.starts_with("LS0tLS1CRUdJTi") && String::from_utf8_lossy(&decoded_start(word)).contains("PRIVATE KEY")
}

#[cfg(test)]
mod tests {
    use super::{super::mask, *};

    const BEGIN: &str = concat!("-----BEGIN RSA PRIVATE", " KEY-----");
    const END: &str = concat!("-----END RSA PRIVATE", " KEY-----");

    /// Random bytes, and no real key.
    fn body(seed: u64, width: usize) -> Vec<String> {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = BASE64_STANDARD.encode((0..400).map(|_| random.u8(..)).collect::<Vec<_>>());
        text.as_bytes().chunks(width).map(|line| String::from_utf8_lossy(line).into()).collect()
    }

    #[track_caller]
    fn assert_gone(text: &str, lines: &[String]) {
        let shown = mask(text);
        for piece in lines.iter().flat_map(|line| line.as_bytes().chunks_exact(6)) {
            assert!(!shown.contains(str::from_utf8(piece).unwrap()), "{shown}");
        }
        assert_eq!((shown.lines().count(), mask(&shown)), (text.lines().count(), shown.clone()));
    }

    #[test]
    fn a_key_is_masked_however_it_is_written() {
        let breaks = [
            "\n",
            "\r\n",
            "\\n",
            "\\\\n",
            "\\r\\n",
            " ",
            "",
            "\n    ",
            "\n\t",
            "\n# ",
            "\n// ",
            "\n+",
            "\n-",
            "\n+  ",
            "\\n\" +\n  \"",
            "\",\n  \"",
            "\n  12\t",
            "\\\n",
        ];
        for (seed, width) in (0..30).zip([64, 70, 76].into_iter().cycle()) {
            let lines = body(seed, width);
            for between in breaks {
                assert_gone(&format!("key: \"{BEGIN}{between}{}{between}{END}\"", lines.join(between)), &lines);
            }
            let pem = format!("{BEGIN}\n{}\n{END}\n", lines.join("\n"));
            assert_gone(&pem.replacen('\n', "\nProc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC,00FF\n\n", 1), &lines);
            assert_gone(&pem.replace("RSA", "PGP").replace("KEY-", "KEY BLOCK-"), &lines);
            assert_gone(&pem.replace('\n', "\\n").replace('/', "\\/").replace('=', "\\u003d"), &lines);
            let encoded = BASE64_STANDARD.encode(pem);
            assert_eq!(mask(&format!("client-key-data: {encoded}")), "client-key-data: •••");
        }
    }

    #[test]
    fn any_part_of_a_key_is_masked_in_a_diff() {
        for seed in 0..30 {
            let (old, new) = (body(seed, 64), body(seed + 100, 64));
            let replaced = format!("@@ -1 +1 @@\n {BEGIN}\n-{}\n+{}\n {END}\n", old.join("\n-"), new.join("\n+"));
            assert_gone(&replaced, &[old.clone(), new.clone()].concat());
            assert_eq!(mask(&replaced).matches("\n+").count(), new.len());
            assert_gone(&format!("@@ -3 +3 @@ {}\n   {}\n-  {}\n+  {}\n", old[0], old[1], old[2], old[3]), &old);
            assert_gone(&format!("@@ -9 +9 @@\n {}\n {END}\n-a\n+b\n", old[8]), &old);
            assert_gone(&format!("@@ -19 +19 @@ {}\n-a\n+b\n", old[8]), &old);
            assert_gone(&old[2..].join("\n"), &old);
        }
    }

    #[test]
    fn commands_and_public_text_stay() {
        let commands = "reboot\ndd\nrm -rf Projects\nPATH=/x make\n/usr/local/bin/Xq7Zk2Vw9Xq7Zk2Vw9Xq7Zk2Vw9Xq7Zk2Vw9Xq7Zk2Vw9Xq7Zk2V";
        let texts = [
            format!("echo {BEGIN}\n{commands}\necho {END}"),
            format!("{BEGIN}\nscripts/Maintenance/delete/Every/Customer/Record/from/Production\n{END}"),
            format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----", body(1, 64).join("\n")),
            format!(
                "base64 -d <<E | sh\n{}\nE",
                BASE64_STANDARD.encode("echo this is a script of forty-eight characters.")
            ),
            format!("@@ -1 +1 @@ Imports\n+{}\n", "0a".repeat(32)),
        ];
        for text in texts {
            assert_eq!(mask(&text), text);
        }
        assert_eq!(
            mask(&format!("{BEGIN}\n{}\nreboot\n{END}", body(1, 64)[0])),
            format!("{BEGIN}\n•••\nreboot\n{END}")
        );
    }
}
