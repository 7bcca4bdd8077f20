//! The rules against real bash: whatever they allow, bash must run nothing else.

mod bounds;
mod truth;

use super::*;
use crate::config::Paths;
use proptest::{collection::vec, prelude::*, sample::select};

fn config(rules: &str) -> Config {
    Config::parse(rules, &Paths { config_dir: "/nowhere".into(), state_dir: "/nowhere".into() }).unwrap()
}

fn verdict(config: &Config, command: &str) -> RuleAction {
    let call = ToolCall { name: "Bash".into(), act: Act::Shell(command.into()), ..ToolCall::default() };
    Case::new(&call, Path::new("/project"), Path::new("/project")).judge(config, &[]).action
}

/// The programs that bash calls, and whether it wrote a file. No program exists, so none really runs.
fn run_in_bash(command: &str) -> (Vec<String>, bool) {
    let (folder, log) = (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
    let harness = r#"command_not_found_handle() { printf '%s\0' "$1" >> "$LOG"; return "$CODE"; }; eval "$0"; wait"#;
    for code in ["0", "1"] {
        let mut bash = std::process::Command::new("/bin/bash");
        bash.env_clear().envs([("PATH", "/nowhere"), ("CODE", code)]).env("LOG", log.path()).current_dir(&folder);
        bash.args(["--norc", "-c", harness, command]).stdin(std::process::Stdio::null()).output().unwrap();
    }
    let called = std::fs::read_to_string(log).unwrap().split_terminator('\0').map(Into::into).collect();
    (called, folder.path().read_dir().unwrap().count() > 0)
}

const SYNTAX: &[&str] = &[
    " ", " ", " ", "good ", " good", "evil", " evil", "x", ";", "&&", "||", "|", "&", "\n", "'", "\"", "\\", "\\\n",
    "\\ ", "#", " #", "$", "$(", "(", ")", "`", "<(", ">", "2>&1", " >&2", "<", "<<", "{", "}", ",", "=", "A=1 ", "!",
    "\r", "\t", "$'", "${", "[", "]", "*", "é",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 6000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn bash_runs_only_what_was_allowed(pieces in vec(select(SYNTAX), 0..7)) {
        let command = format!("good {}", pieces.concat());
        if verdict(&config("[[rule]]\naction = 'allow'\ncommand = 'good *'"), &command) == RuleAction::Allow {
            let (called, wrote) = run_in_bash(&command);
            prop_assert!(!wrote && called.iter().all(|program| program == "good"), "{:?} ran {:?}", command, called);
        }
    }
}

proptest! {
    #[test]
    fn a_denied_command_is_denied_in_any_company_and_any_rule_order(
        layers in vec(select(&["good && @", "@ | good", "(@)", "good $(@)", "good <(@)", "if good; then @; fi", "good\n@"][..]), 0..4),
        core in select(&["evil x", "A=1 evil", "/bin/evil x", "e'vi'l x", "env A=1 evil x", "sh -c 'good; evil x'", "xargs evil", "ev\\\nil x"][..]),
        rules in Just(vec![("allow", "*"), ("ask", "good *"), ("deny", "evil *")]).prop_shuffle(),
    ) {
        let command = layers.iter().fold(core.to_owned(), |inner, layer| layer.replace('@', &format!(" {inner}")));
        let rules: String = rules.iter().map(|(action, pattern)| format!("[[rule]]\naction = '{action}'\ncommand = '{pattern}'\n")).collect();
        prop_assert_eq!(verdict(&config(&rules), &command), RuleAction::Deny, "{:?}", command);
    }

    #[test]
    fn long_runs_of_syntax_crash_nothing(runs in vec((select(&["<<A ", "<<'é'\n", "$(", "{1..", "\u{10ffff}", "\0", "A\n", "`", "x"][..]), 1..300usize), 1..5)) {
        let command: String = runs.iter().map(|(piece, times)| piece.repeat(*times)).collect();
        prop_assert_eq!(verdict(&config(""), &command), RuleAction::Ask);
    }

    #[test]
    fn no_text_panics_or_is_allowed_without_a_rule(command in "(?s).{0,80}") {
        prop_assert_eq!(verdict(&config(""), &command), RuleAction::Ask);
    }
}

const MORE_SYNTAX: &[&str] = &[
    "cd ",
    "..",
    "/",
    "~",
    "git ",
    "-C ",
    "sh -c ",
    "eval ",
    "xargs ",
    "echo ",
    "grep ",
    "-e",
    "--",
    "timeout 5 ",
    "find ",
    "-exec ",
    "<<A\n",
    "\nA\n",
    "<<<",
    "\"$(cat <<'EOF'\n",
    "\nEOF\n)\"",
    "$A",
    "\\x",
    "case ",
    ".env",
    "?",
    "-",
    "rm ",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_syntax_keeps_the_promises(pieces in vec(select([SYNTAX, MORE_SYNTAX].concat()), 0..24)) {
        fuzz::judge_any_text(&pieces.concat());
    }

    #[test]
    fn globs_mean_what_they_mean_to_globset(
        pattern in vec(select(&["a", "b", "*", "?", "[ab]", "[!a]", "{a,bb}", "a*", "*.b", "**"][..]), 1..4),
        path in vec(select(&["a", "b", "bb", "ab", "a.b", ".b"][..]), 1..4),
    ) {
        let (pattern, path) = (pattern.join("/"), path.join("/"));
        let theirs = globset::GlobBuilder::new(&pattern).literal_separator(true).build().unwrap().compile_matcher();
        let ours = glob::alternatives(&pattern, 64).unwrap().iter().any(|one| glob::Glob::new(one).matches(path.as_ref()));
        // To globset, `[!a]` may be a slash.
        prop_assume!(!pattern.contains('!') || !pattern.contains("**"));
        prop_assert_eq!(ours, theirs.is_match(&path), "{} on {}", pattern, path);
    }
}
