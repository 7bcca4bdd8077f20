//! Very large inputs, with the service under a memory cap. benches/large.rs measures what they cost others.

use crate::support::*;

fn capped(config: &str) -> Rig {
    let rig = Rig::serving(config);
    let limit = libc::rlimit { rlim_cur: 2 << 30, rlim_max: 2 << 30 };
    assert_eq!(unsafe { libc::prlimit(rig.with_service(Run::pid), libc::RLIMIT_AS, &limit, std::ptr::null_mut()) }, 0);
    rig
}

fn lines(count: usize) -> String {
    (0..count).map(|number| format!("line {number} of a long text\n")).collect()
}

fn largest_row(rig: &Rig) -> i64 {
    let rows = ["body FROM cards", "body FROM requests", "body FROM sessions", "data FROM events"];
    let all = rows.map(|rows| format!("SELECT {rows}")).join(" UNION ALL ");
    rig.database().query_row(&format!("SELECT max(length(body)) FROM ({all})"), [], |row| row.get(0)).unwrap()
}

#[test]
fn a_long_write_is_marked_and_attached_whole_on_every_channel() {
    let (telegram, feishu, ntfy) = (Telegram::start(), Feishu::start(), Ntfy::start());
    let rig = capped(&[telegram.config(), feishu.config(), ntfy.config()].concat());
    let content = lines(40_000) + "the end\u{202e} DB_PASSWORD=hunter2hunter2\n";
    let hook = rig.ask_tool("shop", "Write", json!({ "file_path": "big.txt", "content": content }));
    for phone in [&telegram as &dyn Phone, &feishu, &ntfy] {
        assert_has(&phone.open_card("big.txt").text, &["+line 0 of", "The whole text is attached"]);
        let whole = String::from_utf8(phone.files().pop().unwrap()).unwrap();
        assert_eq!(whole.lines().count(), 40_002);
        assert!(whole.ends_with("+the end⟨U+202E⟩ DB_PASSWORD=•••\n"));
    }
    let api = Api::of(&rig);
    let open = |path: &str| api::Answer::to(api.signed("GET", path)).text;
    let page = open("/");
    let link = page.split('"').find(|part| part.contains("/whole/")).unwrap();
    assert_has(&open(link), &["+line 39999 of"]);
    telegram.tap(&telegram.open_card("big.txt"), "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
    telegram.card("Allowed");
    assert_eq!(telegram.files().len(), 1);
    assert!(largest_row(&rig) < 100_000);
}

#[test]
fn a_long_answer_plan_and_argument_list_are_kept_out_of_the_database() {
    let phone = Telegram::start();
    let rig = capped(&phone.config());
    let has_whole =
        |end: &str| phone.files().last().is_some_and(|file| file.trim_ascii_end().ends_with(end.as_bytes()));
    rig.stop_event("shop", &(lines(40_000) + "end of the answer"));
    phone.card("The whole text is attached");
    assert!(has_whole("end of the answer"));
    let _plan = rig.ask_tool("blog", "ExitPlanMode", json!({ "plan": lines(40_000) + "end of the plan" }));
    phone.open_card("The whole text is attached");
    assert!(has_whole("end of the plan"));
    assert!(rig.pending(1)[0]["summary"].as_str().unwrap().ends_with("end of the plan"));
    let _call = rig.ask_tool("wiki", "mcp__db__load", json!({ "rows": vec![7; 100_000], "then": "drop" }));
    phone.open_card("mcp__db__load");
    assert!(has_whole("then: drop"));
    assert!(largest_row(&rig) < 100_000);
}

#[test]
fn a_long_text_that_has_been_removed_is_not_said_to_be_attached() {
    let (phone, rig) = (Telegram::start(), Rig::new(""));
    phone.faults().keep_failing("Send", Fault::BadGateway);
    rig.configure(&phone.config());
    rig.start();
    rig.run(&["notify", "stuck"]).ok();
    wait_until("the outage", || rig.json(&["status"])["channels"][0]["ok"] == false);
    let _hook = rig.ask_bash("shop", &format!("echo {}", "x".repeat(50_000)));
    rig.pending(1);
    std::fs::remove_dir_all(rig.path("hailer/long-texts")).unwrap();
    phone.faults().mend();
    assert_has(&phone.open_card("echo xxx").text, &["are not shown here"]);
}

#[test]
fn a_deny_holds_for_a_huge_write_and_for_others_meanwhile() {
    let rig = capped("[[rule]]\naction = 'deny'\npath = '.env'\n");
    let write = |file: &str| json!({ "tool_name": "Write", "tool_input": { "file_path": file, "content": "a line\n".repeat(2 << 20) } });
    let (_asking, denied) =
        (rig.hook("blog", "PermissionRequest", write("big")), rig.hook("wiki", "PreToolUse", write(".env")));
    wait_until("the request", || {
        assert!(crate::denies::blocked(&rig, "cat .env").is_string());
        rig.list(&["pending"]).len() == 1
    });
    assert_has(&denied.end().ok(), &[r#""deny""#]);
}
