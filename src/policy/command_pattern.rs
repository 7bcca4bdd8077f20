//! A rule's `command`, made ready once for all the parts of a call.

use super::{
    flags::Arguments,
    shell::{Part, Word},
};
use crate::model::text::wildcard;

/// Stands for a space inside a word, so that a quoted "cargo test" is not taken for two words.
const INNER_SPACE: &str = "\u{1f}";
/// How many readings of one command are tried.
const READING_LIMIT: usize = 64;
/// Each of their operands is a job of its own, as in `make lint deploy`.
const TAKE_TARGETS: &[&str] = &["make", "gmake", "just", "rake", "gradle", "gradlew", "mvn", "mvnw"];

pub struct CommandPattern {
    program: String,
    /// For allowing, and for catching.
    strict: String,
    loose: String,
    /// Its options in their usual spelling, its subcommands, and the pattern for the operands after them.
    flags: Vec<String>,
    subcommands: Vec<String>,
    operands: String,
}

fn line<'a>(words: impl IntoIterator<Item = &'a str>, inner_space: &str) -> String {
    words.into_iter().map(|word| word.replace(' ', inner_space)).collect::<Vec<_>>().join(" ")
}

/// With a space before each word.
fn spaced<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    words.into_iter().flat_map(|word| [" ", word]).collect()
}

fn texts(words: &[Word]) -> impl Iterator<Item = &str> {
    words.iter().map(|word| word.text.as_str())
}

fn fits(pattern: &str, command: &str) -> bool {
    wildcard(pattern, command) || pattern.strip_suffix(" *").is_some_and(|bare| wildcard(bare, command))
}

impl CommandPattern {
    pub fn new(pattern: &str) -> Self {
        let words = shlex::split(pattern).unwrap_or_default();
        let all = || words.iter().map(String::as_str);
        let program = all().next().unwrap_or_default();
        // In `*--force*` and `-rf*`, the stars stand for other words.
        let unstarred = all().skip(1).flat_map(|word| match word.trim_matches('*') {
            flag if flag.starts_with('-') && flag != word && !flag.contains('=') => vec![flag, "*"],
            _ => vec![word],
        });
        let Arguments { flags, mut operands, .. } = Arguments::new(program, unstarred);
        operands.dedup_by(|one, other| (*one, *other) == ("*", "*"));
        let plain = operands.iter().take_while(|word| !word.contains(['*', ' '])).count();
        Self {
            program: program.into(),
            strict: line(all(), INNER_SPACE),
            loose: line(all(), " "),
            flags,
            subcommands: operands.drain(..plain).map(Into::into).collect(),
            operands: spaced(operands),
        }
    }

    /// Word for word.
    pub fn allows<'a>(&self, words: impl IntoIterator<Item = &'a Word>) -> bool {
        fits(&self.strict, &line(words.into_iter().map(|word| word.text.as_str()), INNER_SPACE))
    }

    /// Whether it is about this program at all. Most parts need no closer look.
    pub fn concerns(&self, part: &Part) -> bool {
        let start = self.program.split(['*', ' ']).next().unwrap_or_default();
        part.words.first().is_some_and(|first| first.text.starts_with(start) || part.program().starts_with(start))
    }

    /// With the program in any folder, and its options in any spelling and order.
    pub fn catches(&self, part: &Part) -> bool {
        let called = part.program().to_owned() + &spaced(texts(part.arguments()));
        if fits(&self.loose, &line(texts(part.words), " ")) || fits(&self.loose, &called) {
            return true;
        }
        // In `git -c *` the option is git's own, and not that of `git switch -c`.
        if self.loose.starts_with("git -") {
            return false;
        }
        let given = Arguments::of(part);
        if !self.flags.iter().all(|flag| given.has(flag)) || !wildcard(&self.program, part.program()) {
            return false;
        }
        let takes_targets = TAKE_TARGETS.contains(&part.program());
        let is_optional = given.may_be_setting.iter().map(|is_setting| *is_setting || takes_targets);
        let operands: Vec<Operand> = given.operands.iter().copied().zip(is_optional).collect();
        let is_push = part.program() == "git" && given.operands.first() == Some(&"push");
        self.takes(&operands) || (is_push && each_pushed(&operands).any(|one| self.takes(&one)))
    }

    /// Settings may stand before, between and after the subcommands, as in `docker compose -f dev.yml down`.
    fn takes(&self, operands: &[Operand]) -> bool {
        // For each place among the operands, whether the pattern so far can end there.
        let mut ends = vec![false; operands.len() + 1];
        ends[0] = true;
        let pass_settings = |ends: &mut [bool]| {
            operands.iter().enumerate().for_each(|(at, (_, is_optional))| ends[at + 1] |= ends[at] && *is_optional);
        };
        for subcommand in &self.subcommands {
            pass_settings(&mut ends);
            let next = operands.iter().zip(ends).map(|((word, _), is_end)| is_end && word == subcommand);
            ends = [false].into_iter().chain(next).collect();
        }
        pass_settings(&mut ends);
        let places = (0..ends.len()).filter(|at| ends[*at]);
        places.take(READING_LIMIT).chain(ends.iter().rposition(|is_end| *is_end)).any(|at| {
            let rest = &operands[at..];
            // Settings at the end may be left off too.
            let least = rest.iter().rposition(|(_, is_optional)| !is_optional).map_or(0, |last| last + 1);
            let mut lengths = (least..rest.len()).take(2).chain([rest.len()]);
            lengths.any(|length| fits(&self.operands, &spaced(rest[..length].iter().map(|operand| operand.0))))
        })
    }
}

/// A word, and whether a pattern may pass over it.
type Operand<'a> = (&'a str, bool);

/// A push once for each branch that it changes, by that branch's plain name: `+HEAD:refs/heads/main` is `main`.
fn each_pushed<'a>(operands: &[Operand<'a>]) -> impl Iterator<Item = Vec<Operand<'a>>> {
    (2..operands.len()).take(READING_LIMIT).map(|last| {
        let target = operands[last].0.rsplit(':').next().unwrap_or_default().trim_start_matches('+');
        let branch = target.trim_start_matches("refs/").trim_start_matches("heads/");
        let others = operands[2..last].iter().map(|(word, _)| (*word, true));
        operands[..2].iter().copied().chain(others).chain([(branch, false)]).collect()
    })
}
