//! Rules, and the audit trail.

mod catching;
mod harmless;
mod helping;
mod reach;

use crate::support::*;

const RULES: &str = r#"
rule = [
    { action = "allow", tool = "Bash", command = "cargo test *" },
    { action = "allow", command = "git *" },
    { action = "allow", command = "env *" },
    { action = "allow", command = "make > build.log" },
    { action = "ask", command = "git push *" },
    { action = "deny", command = "git push *--force*", reason = "never force" },
    { action = "deny", path = "*.pem" },
    { action = "allow", tool = "Edit|Write", path = "src/**" },
    { action = "allow", command = "deploy", project = "elsewhere" },
]
"#;

#[track_caller]
fn expect(rig: &Rig, tool: &str, verdict: &str, subjects: &[&str]) {
    let explain =
        |subject: &&str| format!("{} <- {subject}", rig.run(&["rules", "check", "--tool", tool, subject]).ok());
    let wrong: Vec<String> = subjects.iter().map(explain).filter(|explained| !explained.starts_with(verdict)).collect();
    assert!(wrong.is_empty(), "expected {verdict}:\n{}", wrong.join("\n"));
}

/// A table with one command on each line, in which ⏎ is a line break.
#[track_caller]
fn expect_each(rig: &Rig, verdict: &str, table: &str) {
    let commands = commands(table);
    expect(rig, "Bash", verdict, &commands.iter().map(String::as_str).collect::<Vec<_>>());
}

fn commands(table: &str) -> Vec<String> {
    table.trim().lines().map(|line| line.trim().replace('⏎', "\n")).collect()
}

#[test]
fn a_command_is_allowed_only_if_every_part_is() {
    let rig = Rig::new(RULES);
    expect(
        &rig,
        "Bash",
        "allow",
        &[
            "cargo test",
            "cargo  test -p 'a b' 2>&1 | git hash-object --stdin",
            "git commit -m \"a; b\"",
            "make > build.log",
        ],
    );
    let unsafe_forms = [
        "cargo testx",
        "cargo test; rm x",
        "cargo test $(git log)",
        "cargo test `git log`",
        "cargo test > out",
        "A=1 cargo test",
        "env cargo test",
        "sh -c 'cargo test'",
        "git log | xargs git show",
        "cargo test 'open",
        "'cargo test'",
        "./cargo test",
        "git push",
        "git {push,log}",
        "deploy",
        "",
    ];
    expect(&rig, "Bash", "ask", &unsafe_forms);
    expect(
        &rig,
        "Bash",
        "deny",
        &[
            "git push origin --force",
            "sudo /usr/bin/git push --force",
            "git log $(git push --force)",
            "git add ../key.pem",
        ],
    );
    assert_has(
        &rig.run(&["rules", "check", "cargo test && rm x"]).ok(),
        &["`cargo test`: allowed by rule 1", "`rm x`: no rule allows it"],
    );
}

#[test]
fn paths_are_resolved_before_matching() {
    let rig = Rig::new(RULES);
    rig.write("project/src/a.rs", "");
    for (link, target) in
        [("out", "home"), ("dangling", "home/new"), ("innocent", "home/key.pem"), ("loop", "project/src/loop")]
    {
        std::os::unix::fs::symlink(rig.path(target), rig.path("project/src").join(link)).unwrap();
    }
    expect(&rig, "Write", "allow", &["src/a.rs", "src/new/b.rs", "docs/../src/a.rs"]);
    expect(
        &rig,
        "Write",
        "ask",
        &["src/../Cargo.toml", "src/out/x", "src/dangling", "src/out/../a.rs", "src/loop", "/src/a.rs"],
    );
    expect(&rig, "Write", "deny", &["src/innocent", "src/a.pem"]);
}

#[test]
fn the_read_only_preset_reads_the_project_and_no_more() {
    let rig = Rig::new("[policy]\npreset = 'read-only'\ndefault = 'deny'");
    rig.write("project/.env", "");
    expect(&rig, "Bash", "allow", &["ls -la src | head -5", "git log --oneline -5", "grep -n main src/a.rs"]);
    let more = [
        "cat /etc/passwd",
        "cat .env",
        "cat .en?",
        "git show HEAD:.env",
        "git diff --outp=x",
        "rg --pre sh x",
        "ls > x",
        "git push",
    ];
    expect(&rig, "Bash", "deny", &more);
    expect(&rig, "Read", "allow", &["src/a.rs"]);
    expect(&rig, "Read", "deny", &["../home/x", ".env"]);
    assert_has(&Rig::new("[policy]\ndefault = 'allow'").run(&["serve"]).failed(), &["line 2", "ask, deny"]);
}

#[test]
fn every_decision_is_in_the_audit_trail() {
    let rig = Rig::serving(RULES);
    assert_eq!(rig.ask_bash("app", "cargo test").decision()["behavior"], "allow");
    assert_eq!(rig.ask_bash("app", "git push --force").decision()["message"], "never force");
    let hook = rig.ask_bash("other", "make");
    rig.run(&["deny", &rig.pending_id(), "not now"]).ok();
    hook.end();
    rig.stop(libc::SIGTERM);
    assert_has(&rig.run(&["audit"]).ok(), &["cargo test", "rule 1", "never force", "other", "cli", "not now"]);
    let found = |filter: &[&str]| rig.list(&[&["audit"], filter].concat()).len();
    assert_eq!(
        [found(&["--since", "1h"]), found(&["--decision", "deny"]), found(&["--session", "app", "--channel", "rule"])],
        [3, 2, 2]
    );
    assert_eq!([found(&["--tool", "Write"]), found(&["-n", "1"])], [0, 1]);
}

#[test]
fn a_deny_rule_holds_where_the_real_agent_would_not_ask() {
    let desk = Desk::new("[[rule]]\naction = 'deny'\ncommand = 'touch forbidden*'\nreason = 'not that one'");
    let claude = desk.claude_with("claude --permission-mode acceptEdits");
    claude.bash("touch fine.txt");
    desk.await_file("fine.txt");
    claude.shows("heard:");
    claude.bash("touch forbidden.txt");
    desk.model.result("not that one");
    assert!(!desk.has_file("forbidden.txt"));
    assert_eq!(desk.rig.list(&["audit"]).len(), 1);
}
