//! What a session's page says happened.

use super::{call, said, with_transcript};
use crate::support::{browser::Browser, *};

#[test]
fn earlier_history_loads_on_scrolling_up_with_no_gap_and_nothing_twice() {
    let rig = Rig::serving("");
    let record = |at: usize| said(["user", "assistant"][at % 2], json!(format!("line {at}")));
    // Megabytes that show nothing, as pasted images do.
    let filler = json!({ "type": "attachment", "data": "x".repeat(3 << 20) });
    let mut records: Vec<Value> = (0..100).map(record).chain([filler]).chain((100..200).map(record)).collect();
    with_transcript(&rig, "shop", &records, "line 199");
    let mut browser = Browser::signed_in(&rig);
    browser.open("/sessions/shop");
    assert_eq!(browser.text("[data-offset]").split_whitespace().count(), 2 * 60);
    records.extend((200..210).map(record));
    with_transcript(&rig, "shop", &records, "line 209");
    browser.sees("line 209");
    browser.until("(scrollTo(0, scrollY ? 0 : 1), document.body.classList.contains('at-start'))");
    records.extend((210..212).map(record));
    with_transcript(&rig, "shop", &records, "line 211");
    browser.sees("line 211");
    let numbers: Vec<usize> =
        browser.text("[data-offset]").split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert_eq!(numbers, Vec::from_iter(0..212));
}

#[test]
fn calls_show_their_outcome_output_and_diff_and_subagents_their_state() {
    let rig = Rig::serving("");
    let edit = |path: &str, new: &str| json!({ "file_path": path, "old_string": "let a = 1;", "new_string": new });
    let records = [
        call("1", "Bash", json!({ "command": "cargo test" }), "2 tests failed", true),
        call("2", "Edit", edit("src/a.rs", "let a = 2;"), "The file was updated", false),
        call("3", "Edit", edit("/my keys/.env", "hunter22"), "now reads hunter22", false),
    ];
    with_transcript(&rig, "shop", &records.concat(), "```python\ndef total(): pass\n```");
    for (event, id, kind) in
        [("SubagentStart", "a", "Explore"), ("SubagentStart", "b", "Plan"), ("SubagentStop", "a", "Explore")]
    {
        rig.event("shop", event, json!({ "agent_id": id, "agent_type": kind }));
    }
    let mut browser = Browser::signed_in(&rig);
    browser.open("/sessions/shop");
    assert_has(&browser.text(".tool.failed"), &["cargo test", "failed", "2 tests failed"]);
    assert_eq!(
        (browser.text(".tool.ran .added"), browser.text(".tool.ran .added .keyword")),
        ("+let a = 2;\n".into(), "let".into())
    );
    assert_has(&browser.text(".prose .keyword"), &["def"]);
    assert!(!browser.text("main").contains("hunter22"));
    assert_eq!(browser.text("#subagents li"), "Plan working\nExplore ended");
}

#[test]
fn a_file_from_the_agent_stands_where_it_came() {
    let rig = Rig::serving("");
    rig.write("project/shot.png", rig.picture("png"));
    let mut records = vec![said("user", json!("show me"))];
    crate::notices::as_agent(&rig, "hailer notify --file shot.png").ok();
    records.push(said("assistant", json!("there it is")));
    with_transcript(&rig, "project", &records, "there it is");
    let mut browser = Browser::signed_in(&rig);
    browser.open("/sessions/project");
    browser.until("document.querySelector('main .mine + .card:has(img) + .prose')");
}
