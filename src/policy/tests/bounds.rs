//! Commands over every limit: none is allowed, and a deny holds at its very end.

use super::*;

const RULES: &str = r#"
policy.preset = "read-only"
rule = [
    { action = "allow", command = "*" },
    { action = "deny", command = "git push *--force*" },
    { action = "deny", path = "config/prod.yml" },
    { action = "deny", path = "*.pem" },
]
"#;

#[track_caller]
fn holds_after(start: &str) {
    let (config, shown) = (config(RULES), &start[..20]);
    assert_eq!(verdict(&config, &format!("{start} x")), RuleAction::Ask, "{shown}");
    for end in ["\ngit push -f", "\ncat /project/config/prod.yml", "\ncat a.pem"] {
        assert_eq!(verdict(&config, &format!("{start} x{end}")), RuleAction::Deny, "{shown}…{end}");
    }
}

#[test]
fn long_runs_of_anything_hide_no_denied_command() {
    let runs = [
        "a|",
        "(",
        "$(",
        "\"$(",
        "`",
        "eval ",
        "sh -c ",
        "env ",
        "sudo -u a ",
        "cd a;",
        "cd ..&&",
        "{a,b}",
        "<<A ",
        "a=$a$a.;",
        "*/",
    ];
    for run in runs {
        holds_after(&run.repeat(33_000 / run.len()));
    }
    holds_after(&format!("a {}{}", "w ".repeat(8000), ">f ".repeat(5300)));
    holds_after(&(0..20_000).map(|number| format!("cat f{number};")).collect::<String>());
}

#[test]
fn a_deny_holds_after_ten_megabytes() {
    let command = format!("echo '{}'; git push -f", "lorem ipsum ".repeat(900_000));
    assert_eq!(verdict(&config(RULES), &command), RuleAction::Deny);
}

#[test]
fn a_deny_holds_on_the_last_of_very_many_words() {
    let words: String = (0..20_000).map(|number| format!("w{number} ")).collect();
    for command in [
        format!("git push {words} -f"),
        format!("{} cd config && cat prod.yml", "cd .;".repeat(5000)),
        format!("cat {words} config/prod.yml"),
        format!("cd config && cat {words} prod.yml"),
    ] {
        assert_eq!(verdict(&config(RULES), &command), RuleAction::Deny);
    }
}

#[test]
fn a_glob_over_more_files_than_are_checked_is_not_allowed_and_still_caught() {
    let folder = tempfile::tempdir().unwrap();
    let judge = || {
        let call = ToolCall { name: "Bash".into(), act: Act::Shell("cat *".into()), ..ToolCall::default() };
        Case::new(&call, folder.path(), folder.path()).judge(&config(RULES), &[]).action
    };
    (0..7000).for_each(|number| std::fs::write(folder.path().join(format!("f{number}")), "").unwrap());
    assert_eq!(judge(), RuleAction::Ask);
    std::fs::write(folder.path().join("z.pem"), "").unwrap();
    assert_eq!(judge(), RuleAction::Deny);
}
