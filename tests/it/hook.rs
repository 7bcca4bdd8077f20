//! The hook never says yes on its own, never fails, and never hangs.

use crate::support::*;

#[test]
fn bad_input_is_refused_on_stderr_with_exit_0() {
    let rig = Rig::serving("");
    let huge = vec![b' '; (64 << 20) + 1];
    let cases: [(&[u8], &str); 6] = [
        (b"", "empty"),
        (b"{\"a\":", "not JSON"),
        (b"[1]", "not a JSON object"),
        (b"\xc3\x28{}", "not UTF-8"),
        (br#"{"hook_event_name":"Stop"}"#, "no session_id"),
        (&huge, "64 MiB"),
    ];
    for (input, why) in cases {
        let ended = rig.spawn(&["hook", "claude"], input).end();
        assert_has(&ended.err, &[why]);
        assert_eq!(ended.ok(), "");
    }
    assert_eq!(rig.spawn(&["hook", "nobody", "--what"], b"{}").end().ok(), "");
}

#[test]
fn unknown_events_and_fields_and_every_captured_payload_are_taken() {
    let rig = Rig::serving("");
    rig.event("app", "SomethingNew", json!({ "shiny": [1] }));
    rig.event("app", "Stop", json!({ "last_assistant_message": null, "background_tasks": 7, "shiny": {} }));
    let half_an_emoji = br#"{"session_id":"app","hook_event_name":"Stop","last_assistant_message":"cut \ud83d"}"#;
    assert_eq!(rig.spawn(&["hook", "claude"], half_an_emoji).end().err, "");
    assert_eq!(rig.list(&["sessions"])[0]["last_line"], "cut \u{fffd}");
    for line in std::fs::read_to_string(source("tests/fixtures/claude-hooks.jsonl")).unwrap().lines() {
        let hook = rig.spawn(&["hook", "claude"], line.as_bytes());
        if line.contains(r#""PermissionRequest""#) {
            rig.run(&["deny", &rig.pending_id(), "no", "thanks"]).ok();
            assert_eq!(hook.decision(), json!({ "behavior": "deny", "message": "no thanks" }));
        } else {
            let ended = hook.end();
            assert_eq!((ended.err.clone(), ended.ok()), (String::new(), String::new()), "{line}");
        }
    }
}

#[test]
fn a_10_mb_write_can_be_allowed() {
    let rig = Rig::serving("");
    let hook = rig.ask_tool(
        "app",
        "Write",
        json!({ "file_path": rig.path("app/big"), "content": "some text\n".repeat(1 << 20) }),
    );
    rig.run(&["allow", &rig.pending_id()]).ok();
    assert_eq!(hook.decision(), json!({ "behavior": "allow" }));
}

#[test]
fn with_the_service_down_or_hung_there_is_no_decision() {
    let rig = Rig::new("");
    assert_eq!(rig.ask_bash("app", "ls").decision(), Value::Null);
    rig.start();
    rig.with_service(|service| service.signal(libc::SIGSTOP));
    assert_eq!(rig.ask_bash("app", "ls").decision(), Value::Null);
    rig.with_service(|service| service.signal(libc::SIGCONT));
    assert_eq!(wait_for("its outcome", || rig.list(&["audit"]).pop())["decision"], "expired");
    rig.pending(0);
}

#[test]
fn of_the_spooled_events_only_what_is_still_true_is_announced() {
    let phone = Telegram::start();
    let rig = Rig::new(&phone.config());
    rig.stop_event("moved-on", "old news");
    rig.event("moved-on", "UserPromptSubmit", json!({ "prompt": "next" }));
    rig.stop_event("ended", "dead news");
    rig.event("ended", "SessionEnd", json!({}));
    rig.stop_event("waiting", "first answer");
    rig.stop_event("waiting", "still true");
    rig.start();
    rig.run(&["notify", "marker"]).ok();
    phone.card("marker");
    assert_eq!((phone.shown().len(), phone.count("still true")), (2, 1));
}

#[test]
fn the_spool_is_bounded_and_keeps_the_newest() {
    let rig = Rig::new("");
    for number in 0..1005 {
        rig.write(&format!("hailer/spool/{number:020}-old.json"), "broken");
    }
    rig.stop_event("app", &"long ".repeat(100_000));
    assert_eq!(std::fs::read_dir(rig.path("hailer/spool")).unwrap().count(), 1000);
    rig.start();
    assert_eq!(rig.list(&["sessions"])[0]["state"], "waiting");
}
