//! A deny rule holds whatever state the service is in, and the audit trail says only what the agent was told.

use crate::support::*;

const RULES: &str = "[[rule]]\naction = 'deny'\ncommand = 'git push *'\nreason = 'No pushing.'\n";

/// The reason that the hook gives Claude Code for blocking the command before it runs. Null if it does not.
#[track_caller]
pub fn blocked(rig: &Rig, command: &str) -> Value {
    let fields = json!({ "tool_name": "Bash", "tool_input": { "command": command } });
    let out = rig.hook("shop", "PreToolUse", fields).end().ok();
    serde_json::from_str::<Value>(&out).unwrap_or_default()["hookSpecificOutput"]["permissionDecisionReason"].clone()
}

#[track_caller]
fn assert_denies(rig: &Rig) {
    assert_eq!(blocked(rig, "git push origin one"), "No pushing.");
    assert_eq!(blocked(rig, "git status"), Value::Null);
    let asked = rig.ask_bash("shop", "git push origin two").decision();
    assert_eq!(asked, json!({ "behavior": "deny", "message": "No pushing." }));
}

#[track_caller]
fn assert_audited_once(rig: &Rig) {
    let audit = wait_for("the audit trail", || Some(rig.list(&["audit"])).filter(|audit| audit.len() >= 2));
    let mut lines: Vec<_> = audit.iter().map(|one| json!([one["summary"], one["decision"], one["channel"]])).collect();
    lines.sort_by_key(Value::to_string);
    assert_eq!(lines, [json!(["git push origin one", "deny", "rule"]), json!(["git push origin two", "deny", "rule"])]);
    assert_eq!(rig.list(&["pending"]), [Value::Null; 0]);
}

#[test]
fn with_the_service_down_and_no_allow_is_given() {
    let rig = Rig::new(&format!("{RULES}[[rule]]\naction = 'allow'\ncommand = 'ls'\n"));
    assert_denies(&rig);
    assert_eq!(rig.ask_bash("shop", "ls").decision(), Value::Null);
    rig.start();
    assert_audited_once(&rig);
}

#[test]
fn for_every_agent_in_a_subfolder_with_and_without_the_service() {
    let rig = Rig::new("[[rule]]\naction = 'deny'\npath = 'config/prod.yml'\n");
    rig.write("shop/.git/HEAD", "");
    rig.write("shop/config/prod.yml", "");
    let input = json!({ "command": "cat prod.yml" });
    let assert_denied = || {
        for (agent, event, tool, denial) in [
            ("codex", "PreToolUse", "Bash", r#""permissionDecision":"deny""#),
            ("gemini", "BeforeTool", "run_shell_command", r#""decision":"deny""#),
            ("opencode", "tool_starting", "bash", r#""deny":"#),
        ] {
            let mut fields = json!({ "tool_name": tool, "tool_input": input, "cwd": rig.path("shop/config") });
            (fields["event"], fields["tool"], fields["args"]) = (event.into(), tool.into(), input.clone());
            assert_has(&rig.spawn(&["hook", agent], &rig.payload("shop", event, fields)).end().ok(), &[denial]);
        }
    };
    assert_denied();
    rig.start();
    assert_denied();
}

#[test]
fn with_the_service_hung() {
    let rig = Rig::serving(RULES);
    rig.with_service(|service| service.signal(libc::SIGSTOP));
    assert_denies(&rig);
    rig.with_service(|service| service.signal(libc::SIGCONT));
    assert_audited_once(&rig);
}

#[test]
fn with_the_database_locked() {
    let rig = Rig::serving(RULES);
    let other = rig.database();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert_denies(&rig);
    drop(other);
    assert_audited_once(&rig);
}

#[test]
fn with_the_disk_full() {
    let rig = Rig::serving(RULES);
    let limit = libc::rlimit { rlim_cur: 0, rlim_max: libc::RLIM_INFINITY };
    assert_eq!(
        unsafe { libc::prlimit(rig.with_service(Run::pid), libc::RLIMIT_FSIZE, &limit, std::ptr::null_mut()) },
        0
    );
    assert_denies(&rig);
}

#[test]
fn with_a_config_that_the_service_cannot_start_on() {
    let rig = Rig::serving(RULES);
    rig.stop(libc::SIGTERM);
    for config in [
        format!("{RULES}[telegram]\ntoken_env = 'UNSET'\nchat = 1"),
        "[[rule]\n".into(),
        RULES.replace("[rule]", "[rules]"),
    ] {
        rig.configure(&config);
        assert_denies(&rig);
    }
    std::fs::remove_file(rig.path("hailer/config.toml")).unwrap();
    assert_denies(&rig);
    rig.configure("");
    assert_eq!(blocked(&rig, "git push"), Value::Null);
}

#[test]
fn an_allow_that_came_too_late_for_its_hook_is_not_in_the_audit_trail() {
    let rig = Rig::serving("[[rule]]\naction = 'allow'\ncommand = 'ls *'\n");
    rig.with_service(|service| service.signal(libc::SIGSTOP));
    assert_eq!(rig.ask_bash("shop", "ls late").decision(), Value::Null);
    rig.with_service(|service| service.signal(libc::SIGCONT));
    wait_until("the spool", || std::fs::read_dir(rig.path("hailer/spool")).unwrap().count() == 0);
    assert_eq!(rig.ask_bash("shop", "ls in-time").decision()["behavior"], "allow");
    assert_eq!(rig.list(&["audit"]).iter().map(|one| &one["summary"]).collect::<Vec<_>>(), ["ls in-time"]);
}
