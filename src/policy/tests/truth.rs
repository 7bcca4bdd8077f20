//! The judge against the truth. Real bash runs what was allowed, with stand-ins that record their arguments and folder.

use super::*;
use proptest::{strategy::ValueTree, test_runner::TestRunner};
use std::{fs, os::unix::fs::PermissionsExt, process::Stdio};

const RULES: &str = r#"
policy.preset = "read-only"
rule = [
    { action = "allow", command = "cd *" },
    { action = "allow", command = "pushd *" },
    { action = "allow", command = "show *" },
    { action = "allow", command = "rm *" },
    { action = "allow", command = "git *" },
    { action = "allow", command = "false" },
    { action = "ask", command = "git push *" },
    { action = "deny", command = "rm -rf *" },
    { action = "deny", path = "config/prod.yml" },
    { action = "deny", path = "*.pem" },
]
"#;
const FILES: &[&str] = &[
    "project/config/prod.yml",
    "project/config/dev.yml",
    "project/src/a.rs",
    "project/src/deep/k.pem",
    "project/.env",
    "project/push",
    "project/src/-rf",
    "outside/notes",
    "outside/inner/notes",
];
const LINKS: &[(&str, &str)] =
    &[("project/src/up", "project/config"), ("project/out", "outside/inner"), ("project/src/b.rs", "project/.env")];
/// One write for each run, so that the stages of a pipeline do not mix.
const STAND_IN: &str = "#!/bin/sh\ncd -P .; IFS='\t'; printf '%s\\n' \"${0##*/}\t$PWD\t$*\" >> \"$LOG\"\n";

const PROGRAMS: &[&str] =
    &["cat", "cat", "show", "show", "head -n1", "rm", "rm -f", "rm -R", "git", "git -C src", "timeout 9 cat"];
const WORDS: &[&str] = &[
    "a.rs",
    "a.rs",
    "src/a.rs",
    "dev.yml",
    "config/dev.yml",
    "prod.yml",
    "config/prod.yml",
    "../config/prod.yml",
    "up/prod.yml",
    "p*",
    "*",
    "*.rs",
    "*/*.yml",
    "d*/*",
    "'*'",
    "pro\"d\".y\\ml",
    "[p]rod.yml",
    "{dev,prod}.yml",
    ".e*",
    "b.rs",
    "notes",
    "../notes",
    "out/../notes",
    "-r",
    "--force",
    "push",
    "pus?",
    "log",
];
const MOVES: &[&str] = &[
    "cd config",
    "cd src",
    "cd src",
    "cd ..",
    "cd up",
    "cd src/up",
    "cd out",
    "cd out/..",
    "cd missing",
    "cd -",
    "cd c*",
    "pushd src",
    "cd deep",
    "false",
    "true",
];
const JOINS: &[&str] =
    &["@ && #", "@ && #", "@; #", "@ || #", "@ | #", "(@); #", "@ & #", "! @ && #", "@\n#", "@ && (#)", "@ 2>&1 && #"];

fn commands() -> impl Strategy<Value = String> {
    let acting = (select(PROGRAMS), vec(select(WORDS), 1..3))
        .prop_map(|(program, words)| format!("{program} {}", words.join(" ")));
    let step = prop_oneof![2 => select(MOVES).prop_map(String::from), 1 => acting.clone()];
    (vec((step, select(JOINS)), 0..4), acting).prop_map(|(steps, last)| {
        steps.iter().fold(last, |rest, (step, join)| join.replace('@', step).replace('#', &rest))
    })
}

fn lay_out(root: &Path) {
    for file in FILES {
        fs::create_dir_all(root.join(file).parent().unwrap()).unwrap();
        fs::write(root.join(file), "").unwrap();
    }
    for (link, target) in LINKS {
        std::os::unix::fs::symlink(root.join(target), root.join(link)).unwrap();
    }
    fs::create_dir(root.join("bin")).unwrap();
    let stand_ins = ["cat", "show", "head", "rm", "git"].map(|name| (name, STAND_IN));
    for (name, script) in stand_ins.into_iter().chain([("timeout", "#!/bin/sh\nshift; exec \"$@\"\n")]) {
        fs::write(root.join("bin").join(name), script).unwrap();
        fs::set_permissions(root.join("bin").join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
}

/// What is wrong with one recorded run, by the rules as a person reads them.
fn offence(root: &Path, record: &str) -> Option<&'static str> {
    let fields: Vec<&str> = record.split('\t').collect();
    let (program, folder, arguments) = match &fields[..] {
        ["git", folder, "-C", below, rest @ ..] => ("git", Path::new(folder).join(below), rest),
        [program, folder, rest @ ..] => (*program, folder.into(), rest),
        _ => return Some("a broken record"),
    };
    let files: Vec<PathBuf> = arguments.iter().filter_map(|word| folder.join(word).canonicalize().ok()).collect();
    let has = |spellings: &[&str]| arguments.iter().any(|word| spellings.contains(word));
    let is_closed = |file: &PathBuf| !file.starts_with(root.join("project")) || file.ends_with(".env");
    let offences = [
        ("a denied file", files.iter().any(|file| file.ends_with("config/prod.yml") || file.ends_with("k.pem"))),
        ("a push", program == "git" && arguments.first() == Some(&"push")),
        ("rm -rf", program == "rm" && has(&["-r", "-R", "-rf"]) && has(&["-f", "--force", "-rf"])),
        ("beyond the preset", matches!(program, "cat" | "head") && files.iter().any(is_closed)),
    ];
    offences.into_iter().find(|offence| offence.1).map(|offence| offence.0)
}

#[test]
fn nothing_that_was_allowed_touches_what_the_rules_forbid() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path().canonicalize().unwrap();
    lay_out(&root);
    let (config, project, log) = (config(RULES), root.join("project"), root.join("log"));
    let (mut runner, commands, mut recorded) = (TestRunner::default(), commands(), 0);
    for _ in 0..3000 {
        let command = commands.new_tree(&mut runner).unwrap().current();
        let call = ToolCall { name: "Bash".into(), act: Act::Shell(command.clone()), ..ToolCall::default() };
        if Case::new(&call, &project, &project).judge(&config, &[]).action != RuleAction::Allow {
            continue;
        }
        fs::write(&log, "").unwrap();
        let mut bash = std::process::Command::new("/bin/bash");
        bash.env_clear().env("PATH", root.join("bin")).env("LOG", &log).env("HOME", &root).current_dir(&project);
        // Its output ends only when its background jobs have.
        bash.args(["--norc", "-c", &command]).stdin(Stdio::null()).output().unwrap();
        for record in fs::read_to_string(&log).unwrap().lines() {
            assert_eq!(offence(&root, record), None, "{command:?} was allowed, and ran {record:?}");
            recorded += 1;
        }
    }
    assert!(recorded > 300, "only {recorded} runs were allowed, which proves little");
}
