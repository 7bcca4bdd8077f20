//! Search, usage and the same-file warning.

use crate::support::*;

#[test]
fn search_finds_prompts_answers_and_requests_in_any_script_and_takes_no_syntax() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    rig.event("shop", "UserPromptSubmit", json!({ "prompt": "请修复登录页面的bug, the Café tests" }));
    rig.stop_event("blog", &format!("{} The migrations are NOT done", "padding ".repeat(50)));
    let _hook = rig.ask_bash("shop", "kubectl rollout --force src/main.rs");
    rig.pending(1);
    let kinds = |query: &str| -> Vec<Value> {
        let hits = rig.run(&["search", "--json", "--", query]).ok();
        serde_json::from_str::<Vec<Value>>(&hits).unwrap().iter().map(|hit| hit["kind"].clone()).collect()
    };
    for query in ["登录", "登录页面 bug", "cafe", "testing", "\"café"] {
        assert_eq!(kinds(query), ["prompt"], "{query}");
    }
    for query in ["--force", "src/main.rs", "kube*", "(rollout"] {
        assert_eq!(kinds(query), ["request"], "{query}");
    }
    assert_eq!(kinds("migration NOT done"), ["answer"]);
    for query in ["录登", "cafe OR kubectl", "words:cafe", "NEAR(cafe tests)"] {
        assert!(kinds(query).is_empty(), "{query}");
    }
    assert_has(&rig.run(&["search", "*"]).failed(), &["words"]);
    phone.say("/search migrations");
    assert_has(&phone.open_card("blog · answer").text, &["…", "The migrations are"]);
    rig.database().execute("DELETE FROM events", []).unwrap();
    assert_eq!(rig.database().query_row("SELECT count(*) FROM search", [], |row| row.get(0)), Ok(0));
}

#[test]
fn usage_counts_each_message_once_by_day_and_by_session() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    let call = |id: &str, days_ago: u64, output: u32| {
        let usage = json!({ "input_tokens": 100, "output_tokens": output, "cache_read_input_tokens": 1000 });
        let at = chrono::Utc::now() - chrono::Days::new(days_ago);
        format!("{}\n", json!({ "type": "assistant", "timestamp": at, "message": { "id": id, "usage": usage } }))
    };
    let start = [call("old", 9, 1), call("a", 1, 3), call("a", 1, 20), call("b", 0, 5)].concat();
    let transcript = rig.write("t.jsonl", &start);
    rig.write("t/subagents/agent-1.jsonl", call("sub", 0, 7));
    rig.event("shop", "Stop", json!({ "transcript_path": transcript }));
    let outputs = |list: &str| {
        rig.json(&["usage"])[list].as_array().unwrap().iter().map(|one| one["output"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(outputs("days"), [12, 20]);
    rig.write("t.jsonl", start + &call("b", 0, 5) + &call("c", 0, 8));
    assert_eq!(outputs("sessions"), [40]);
    phone.say("/usage");
    assert!(!phone.card("shop: 400 in, 40 out, 4000 cached").text.contains('$'));
}

#[test]
fn two_live_sessions_that_edit_one_file_cause_one_warning() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    let edit = |session: &str, path: &str| {
        rig.event(session, "PostToolUse", json!({ "tool_name": "Edit", "tool_input": { "file_path": path } }))
    };
    edit("gone", "../shop/b.rs");
    rig.event("gone", "SessionEnd", json!({}));
    for (session, path) in [
        ("shop", "b.rs"),
        ("shop", "a.rs"),
        ("blog", "../shop/a.rs"),
        ("shop", "a.rs"),
        ("shop", "z.rs"),
        ("blog", "../shop/z.rs"),
    ] {
        edit(session, path);
    }
    assert_has(&phone.card("z.rs").text, &["blog and shop have both edited"]);
    assert_eq!(phone.count("have both edited"), 2);
}
