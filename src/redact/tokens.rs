//! Tokens, known by their shape.

use super::{compile, end_of_run, words::is_name};
use regex::Regex;
use std::{ops::Range, sync::LazyLock};

struct Shape {
    /// A pattern for the start, which stays. `\<` is the start of a word.
    lead: &'static str,
    /// What the rest may hold beside letters and digits. Never a space or shell syntax, so that a mask cannot hide
    /// a second command.
    marks: &'static str,
    least: usize,
    /// Given the rest.
    is_secret: fn(&str) -> bool,
    /// The start and the rest of something that it must mask.
    #[cfg_attr(not(test), expect(dead_code))]
    sample: [&'static str; 2],
}

const fn shape(
    lead: &'static str,
    marks: &'static str,
    least: usize,
    is_secret: fn(&str) -> bool,
    sample: [&'static str; 2],
) -> Shape {
    Shape { lead, marks, least, is_secret, sample }
}

fn always(_: &str) -> bool {
    true
}

/// For a start that folders and branches have too, such as `sk-learn-experiments`.
fn unless_a_name(rest: &str) -> bool {
    !is_name(rest)
}

fn aws_key_id(rest: &str) -> bool {
    rest.trim_end_matches('_').len() == 16 && !rest.bytes().any(|byte| byte.is_ascii_lowercase())
}

fn jwt(rest: &str) -> bool {
    rest.split('.').filter(|part| part.len() >= 8).count() >= 3
}

fn unless_a_path(rest: &str) -> bool {
    !(rest.contains('/') && is_name(rest))
}

const FAKE: &str = "FAKE0fake1FAKE2fake3FAKE4fake5FAKE6fake7";

#[rustfmt::skip]
const SHAPES: &[Shape] = &[
    shape(r"\<sk-(?:ant-|proj-)?", "_-", 20, unless_a_name, ["sk-ant-", FAKE]),
    shape(r"\<[sr]k_(?:live|test)_", "_", 16, unless_a_name, ["sk_test_", FAKE]),
    shape(r"\<(?:gh[pousr]_|github_pat_|glpat-)", "_-", 20, unless_a_name, ["ghp_", FAKE]),
    shape(r"\<(?:npm_|hf_|pypi-|tk_|hlr_|gsk_|xai-|dop_v1_)", "_-", 21, unless_a_name, ["npm_", FAKE]),
    shape(r"\<(?:xox[abeprs]|xapp)-", "_-", 10, unless_a_name, ["xoxb-", "0123456789-abcdef"]),
    shape(r"hooks\.slack\.com/services/\w{1,20}/\w{1,20}/", "", 20, always, ["hooks.slack.com/services/T0/B0/", FAKE]),
    shape(r"\<(?:AKIA|ASIA)", "_", 16, aws_key_id, ["AKIA", "FAKEFAKEFAKE0000"]),
    shape(r"\<(?:AIza|GOCSPX-|ya29\.)", "_-", 28, always, ["AIza", FAKE]),
    shape(r"\<whsec_", "+/=", 24, unless_a_path, ["whsec_", FAKE]),
    shape(r"\<AGE-SECRET-KEY-1", "", 30, always, ["AGE-SECRET-KEY-1", FAKE]),
    shape(r"\d{6}:", "_-", 34, unless_a_name, ["123456789:", FAKE]),
    shape(r"\<eyJ", "_-.", 26, jwt, ["eyJ", "FAKEfake0.FAKEfake1.FAKEfake2"]),
    shape(r#"(?i)authorization["']?: *["']?(?:bearer|basic|token) +"#, "_-+=./", 16, unless_a_path, ["Authorization: Bearer ", FAKE]),
    shape(r#"(?i)aws_secret_access_key["']? ?[=:] ?["']?"#, "+/", 40, unless_a_path, ["aws_secret_access_key=", FAKE]),
];

pub fn find(text: &str) -> Vec<Range<usize>> {
    // In JSON, a word also starts after the letter of an escape. In Markdown, underscores may stand around it.
    static LEADS: LazyLock<Vec<Regex>> = LazyLock::new(|| {
        SHAPES.iter().map(|shape| compile(&shape.lead.replace(r"\<", r"(?:\b_{0,3}|\\[nrt])"))).collect()
    });
    let mut spans = Vec::new();
    for (shape, lead) in SHAPES.iter().zip(&*LEADS) {
        let mut from = 0;
        while let Some(found) = lead.find_at(text, from) {
            // Going on from the end, whatever is decided, is what keeps this linear.
            from = end_of_run(text, found.end(), shape.marks);
            let rest = &text[found.end()..from];
            if rest.len() >= shape.least && (shape.is_secret)(rest) {
                // A full stop ends the sentence.
                let rest = rest.trim_end_matches('.');
                spans.push(found.end()..found.end() + rest.len());
            }
        }
    }
    spans
}

#[cfg(test)]
mod tests {
    use super::{super::mask, *};

    #[test]
    fn every_pattern_masks_its_sample() {
        for Shape { lead, sample: [start, rest], .. } in SHAPES {
            assert!(compile(lead).is_match(start), "{lead}");
            for before in ["use ", "密钥", r"line\n"] {
                assert_eq!(mask(&format!("{before}{start}{rest}@db")), format!("{before}{start}•••@db"));
            }
            assert!(mask(&format!("use __{start}{rest}__")).starts_with(&format!("use __{start}•••")), "{lead}");
        }
    }

    #[test]
    fn random_tokens_are_not_taken_for_names() {
        let mut random = fastrand::Rng::with_seed(1);
        let (lower, base64) = ("abcdefghijklmnopqrstuvwxyz0123456789", ('A'..='Z').chain('a'..='z').chain('0'..='9'));
        let base64: String = base64.chain(['-', '_']).collect();
        let kinds =
            [("sk-", &*base64, 48), ("glpat-", &base64, 20), ("tk_", lower, 29), ("sk-", "0123456789abcdef", 32)];
        for (start, alphabet, length) in kinds.into_iter().cycle().take(4000) {
            let rest: String =
                (0..length).map(|_| alphabet.as_bytes()[random.usize(..alphabet.len())] as char).collect();
            assert_eq!(mask(&format!("{start}{rest}")), format!("{start}•••"));
        }
    }

    #[test]
    fn names_that_start_like_tokens_stay() {
        let commands = [
            "git branch -D sk-learn-experiments-backup",
            "dropdb sk_test_customers_2024_copy",
            "docker volume rm npm_cache_for_the_old_build_v2",
            "aws s3 rb s3://hf_ModelCheckpoints_20240101_final",
            "kubectl delete ns pypi-mirror-staging-eu-west-1",
            "docker rmi 123456789012:production-image-before-the-migration",
            "skopeo delete docker://registry:release@sha256:00",
            "./ASIAPACIFICREGIONALDEPLOY",
        ];
        for command in commands {
            assert_eq!(mask(command), command);
        }
    }
}
