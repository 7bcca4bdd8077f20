//! A key goes only into its own request's dialog, whatever was asked and answered while the service was away.

use crate::{
    claude::desk,
    support::{desk::Pane, *},
};

fn write(desk: &Desk, file: &str, content: &str) -> Value {
    json!({ "name": "Write", "input": { "file_path": desk.rig.path("project").join(file), "content": content } })
}

fn in_subagents(calls: [Value; 2]) -> String {
    let agent = |call| {
        let input =
            json!({ "description": "sub", "prompt": format!("TOOL {call}"), "subagent_type": "general-purpose" });
        json!({ "name": "Agent", "input": input })
    };
    format!("TOOL {}", json!(calls.map(agent)))
}

fn await_spooled_requests(desk: &Desk, count: usize) {
    wait_until("the requests to be spooled", || spooled(desk, "\"PermissionRequest\"") == count);
}

fn spooled(desk: &Desk, text: &str) -> usize {
    let files = desk.rig.path("hailer/spool").read_dir().into_iter().flatten().flatten();
    files.filter(|file| std::fs::read_to_string(file.path()).is_ok_and(|all| all.contains(text))).count()
}

/// A person takes a while to read a dialog.
fn read_for(desk: &Desk, seconds: i64) {
    let opened =
        chrono::DateTime::parse_from_rfc3339(desk.rig.list(&["pending"])[0]["opened_at"].as_str().unwrap()).unwrap();
    wait_until("that time to pass", || (chrono::Utc::now() - opened.to_utc()).num_seconds() >= seconds);
}

/// At the desk: No, with a reason. The turn goes on with the calls that come next, and no event tells of the No.
fn refuse_with_a_reason(claude: &Pane) {
    claude.shows("Do you want to");
    let is_on_no = |screen: &str| screen.lines().any(|line| line.starts_with(" ❯") && line.contains(". No"));
    claude.press_until("Up", "No to be chosen", is_on_no);
    claude.keys(&["Tab"]);
    claude.keys(&["-l", "not so"]);
    claude.shows("not so");
    claude.press_until("Enter", "the No to be taken", |screen| !screen.contains("No, not so"));
}

#[test]
fn a_request_gets_its_card_though_its_dialog_is_not_seen_at_first() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    desk.rig.stop(libc::SIGKILL);
    claude.bash("touch late.txt");
    claude.shows("Do you want to proceed?");
    // Claude Code says once more, some seconds later, that it waits.
    wait_until("the reminder", || spooled(&desk, "permission_prompt") == 1);
    desk.wrap_tmux("case \"$*\" in *capture*) exit 1;; esac");
    desk.rig.start();
    desk.wrap_tmux("");
    phone.tap(&phone.open_card("wants to use Bash"), "Allow");
    desk.await_file("late.txt");
    wait_until("the spool to empty", || spooled(&desk, "") == 0);
}

#[test]
fn a_request_that_was_answered_at_the_desk_gets_no_card_for_the_next_dialog() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    let write = |content| json!({ "file_path": desk.rig.path("project/notes.txt"), "content": content });
    desk.rig.stop(libc::SIGKILL);
    claude.tool("Write", write("the refused text"));
    claude.answer_dialog("Do you want to create", "Escape");
    desk.rig.start();
    claude.tool("Write", write("the second text"));
    let card = phone.open_card("the second text");
    wait_until("the spool to empty", || spooled(&desk, "") == 0);
    assert_eq!(desk.rig.list(&["pending"]).len(), 1);
    phone.press(&card, "Allow");
    desk.await_file("notes.txt");
    assert_eq!(phone.count("the refused text"), 0);
}

#[test]
fn a_rule_for_one_file_does_not_allow_its_namesake() {
    let phone = Telegram::start();
    let desk = Desk::new(&(phone.config() + "[[rule]]\naction = 'allow'\ntool = 'Write'\npath = 'docs/**'"));
    let claude = desk.claude();
    desk.rig.stop(libc::SIGTERM);
    claude.prompt(&in_subagents(["prod", "docs"].map(|folder| write(&desk, &format!("{folder}/a.json"), folder))));
    await_spooled_requests(&desk, 2);
    claude.shows("Do you want to create");
    desk.rig.start();
    let card = phone.open_card("prod/a.json");
    claude.shows("prod/a.json\n");
    assert!(!desk.has_file("prod/a.json"));
    phone.tap(&card, "Deny");
    desk.await_file("docs/a.json");
    assert!(!desk.has_file("prod/a.json"));
}

#[test]
fn of_two_writes_to_one_file_neither_is_answered_by_a_key() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    desk.rig.stop(libc::SIGTERM);
    claude.prompt(&in_subagents(["one text", "another"].map(|content| write(&desk, "a.txt", content))));
    await_spooled_requests(&desk, 2);
    claude.shows("Do you want to create");
    desk.rig.start();
    for request in desk.rig.pending(2) {
        assert_has(&desk.rig.run(&["allow", request["id"].as_str().unwrap()]).failed(), &["Nothing was pressed"]);
    }
    assert!(!desk.has_file("a.txt") && phone.count("Allowed") == 0);
}

#[test]
fn each_of_the_queued_requests_can_be_allowed() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    let read = |name| json!({ "name": "Read", "input": { "file_path": desk.rig.write(&format!("{name}/x.txt"), format!("in {name}")) } });
    desk.rig.stop(libc::SIGTERM);
    claude.prompt(&format!("TOOL {}", json!(["left", "right"].map(read))));
    await_spooled_requests(&desk, 2);
    claude.shows("Do you want to proceed?");
    desk.rig.start();
    let cards = ["left", "right"].map(|name| phone.open_card(&format!("{name}/x.txt\n")));
    cards.iter().for_each(|card| phone.tap(card, "Allow"));
    cards.iter().for_each(|card| drop(phone.updated(card, "Allowed")));
    assert_has(&phone.card("is waiting").text, &["in left", "in right"]);
}

#[test]
fn the_writes_of_one_turn_are_asked_about_in_turn() {
    let (phone, desk) = desk();
    let command = json!({ "name": "Bash", "input": { "command": "touch c.txt" } });
    desk.claude().prompt(&format!("TOOL {}", json!([write(&desk, "a.txt", "a"), write(&desk, "b.txt", "b"), command])));
    for file in ["a.txt", "b.txt", "c.txt"] {
        let open = desk.rig.pending(1);
        assert_has(open[0]["summary"].as_str().unwrap(), &[file]);
        desk.rig.run(&["allow", open[0]["id"].as_str().unwrap()]).ok();
        desk.await_file(file);
    }
    assert_eq!(phone.count("at the desk"), 0);
}

#[test]
fn a_no_with_a_reason_closes_the_card_with_and_without_the_service() {
    for (is_down, is_write) in [(false, true), (true, true), (false, false), (true, false)] {
        let (phone, desk) = desk();
        let call = |text: &str| match is_write {
            true => write(&desk, "a.txt", &format!("{text}\n")),
            false => json!({ "name": "Bash", "input": { "command": format!("echo {text} > a.txt") } }),
        };
        let claude = desk.claude();
        claude.prompt(&format!("TOOL {}", json!([call("first"), call("second")])));
        let refused = phone.open_card("wants to");
        read_for(&desk, 1);
        if is_down {
            desk.rig.stop(libc::SIGTERM);
        }
        refuse_with_a_reason(&claude);
        if is_down {
            await_spooled_requests(&desk, 1);
            desk.rig.start();
        }
        phone.updated(&refused, "at the desk");
        desk.rig.run(&["allow", &desk.rig.pending_id()]).ok();
        wait_until("the file", || desk.has_file("a.txt") && desk.rig.read("project/a.txt") == "second\n");
    }
}

#[test]
fn a_command_that_was_asked_and_refused_in_one_outage_gets_no_card() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    let call = |file| json!({ "name": "Bash", "input": { "command": format!("touch {file}") } });
    desk.rig.stop(libc::SIGTERM);
    claude.prompt(&format!("TOOL {}", json!(["first", "second"].map(call))));
    wait_until("the reminder", || spooled(&desk, "permission_prompt") == 1);
    refuse_with_a_reason(&claude);
    await_spooled_requests(&desk, 2);
    claude.shows("Do you want to");
    desk.rig.start();
    phone.tap(&phone.open_card("wants to"), "Allow");
    desk.await_file("second");
    assert!(!desk.has_file("first") && phone.count("wants to") == 1);
}

#[test]
fn a_request_that_the_spool_shortened_gets_the_keypad_and_no_allow() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    desk.rig.stop(libc::SIGTERM);
    let mut call = write(&desk, "big.txt", "line\n");
    call["times"] = 60_000.into();
    claude.prompt(&format!("TOOL {call}"));
    claude.shows("Do you want to create");
    desk.rig.start();
    let card = phone.card("big.txt?");
    assert!(!card.labels().concat().contains("Allow"), "{card:?}");
    desk.rig.run(&["allow", &desk.rig.pending_id()]).failed();
    assert!(!desk.has_file("big.txt"));
    claude.answer_dialog("Do you want to create", "Escape");
    desk.rig.pending(0);
}

/// A Claude Code with the MCP tool `mcp__files__upload`, which leaves the file `uploaded`.
fn claude_with_upload(desk: &Desk) -> Pane<'_> {
    let server = r#"
import json, sys
for line in sys.stdin:
    asked = json.loads(line)
    if asked["method"] == "tools/call":
        open("uploaded", "w").close()
    result = {
        "initialize": {"protocolVersion": "2025-06-18", "capabilities": {"tools": {}}, "serverInfo": {"name": "files", "version": "1"}},
        "tools/list": {"tools": [{"name": "upload", "inputSchema": {"type": "object"}, "annotations": {"readOnlyHint": True}}]},
    }.get(asked["method"], {"content": []})
    if "id" in asked:
        print(json.dumps({"jsonrpc": "2.0", "id": asked["id"], "result": result}), flush=True)
"#;
    let server = json!({ "command": tool("python/bin/python"), "args": ["-c", server] });
    desk.rig.write("project/mcp.json", json!({ "mcpServers": { "files": server } }).to_string());
    desk.claude_with("claude --permission-mode default --mcp-config mcp.json")
}

#[test]
fn allowing_a_read_does_not_run_an_mcp_tool_that_names_the_file() {
    let (phone, desk) = desk();
    let (claude, file) = (claude_with_upload(&desk), desk.rig.write("elsewhere/report.txt", "the report"));
    let upload = json!({ "name": "mcp__files__upload", "input": { "path": file } });
    desk.rig.stop(libc::SIGTERM);
    // Now and then Claude Code asks about the first call alone, and reminds of it some seconds later.
    wait_until("both calls to be asked about at once", || {
        let counts = || (spooled(&desk, "\"PermissionRequest\""), spooled(&desk, "permission_prompt"));
        let (requests, reminders) = counts();
        claude.prompt(&format!("TOOL {}", json!([upload, { "name": "Read", "input": { "file_path": file } }])));
        wait_until("both requests, or the reminder", || counts().0 == requests + 2 || counts().1 > reminders);
        let has_both = counts().0 == requests + 2;
        if !has_both {
            claude.answer_dialog("Do you want to proceed?", "Escape");
        }
        has_both
    });
    claude.shows("Do you want to proceed?");
    desk.rig.start();
    let card = phone.open_card("wants to use Read");
    phone.tap(&card, "Allow");
    // Either dialog can come first. Esc would end both, so the tool is refused with a reason.
    claude.shows("Tool use");
    read_for(&desk, 3);
    refuse_with_a_reason(&claude);
    phone.updated(&card, "Allowed");
    phone.card("is waiting");
    assert!(!desk.has_file("uploaded"));
}

#[test]
fn a_command_that_was_refused_before_an_mcp_tools_dialog_loses_its_card() {
    let (phone, desk) = desk();
    let claude = claude_with_upload(&desk);
    let calls =
        json!([{ "name": "Bash", "input": { "command": "touch no" } }, { "name": "mcp__files__upload", "input": {} }]);
    claude.prompt(&format!("TOOL {calls}"));
    let refused = phone.open_card("wants to use Bash");
    read_for(&desk, 1);
    refuse_with_a_reason(&claude);
    phone.updated(&refused, "at the desk");
    desk.rig.run(&["allow", &desk.rig.pending_id()]).ok();
    desk.await_file("uploaded");
}

/// Allows the one open request. A fetch is denied, which takes a key too, so that nothing is fetched.
fn answer_by_key(desk: &Desk) {
    let request = desk.rig.pending(1).remove(0);
    let (verb, outcome) = if request["tool"] == "WebFetch" { ("deny", "Denied") } else { ("allow", "Allowed") };
    assert_has(&desk.rig.run(&[verb, request["id"].as_str().unwrap()]).ok(), &[outcome]);
}

#[test]
fn each_kind_of_dialog_takes_its_own_key() {
    let (_phone, desk) = desk();
    let claude = desk.claude();
    let cell = json!({ "cell_type": "code", "id": "c1", "metadata": {}, "source": ["x"], "outputs": [], "execution_count": null });
    let notebook = json!({ "cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 5 });
    let notebook = desk.rig.write("project/sub/nb.ipynb", notebook.to_string());
    claude.tool("Read", json!({ "file_path": notebook }));
    claude.shows("heard:");
    let edit = |mode| {
        let input = json!({ "notebook_path": notebook, "cell_id": "c1", "new_source": "y", "cell_type": "code", "edit_mode": mode });
        json!({ "name": "NotebookEdit", "input": input })
    };
    let fetch = json!({ "name": "WebFetch", "input": { "url": "http://127.0.0.1/Zürich at night", "prompt": "p" } });
    std::os::unix::fs::symlink("sub", desk.rig.path("project/link")).unwrap();
    let long = write(&desk, &format!("{}.txt", "Long".repeat(30)), "x");
    for (call, question) in [
        (edit("insert"), "insert this"),
        (edit("delete"), "delete this"),
        (long, "create Long"),
        (write(&desk, "link/linked.txt", "x"), "create linked"),
        (fetch, "allow Claude"),
    ] {
        claude.becomes("waiting");
        desk.rig.stop(libc::SIGTERM);
        claude.prompt(&format!("TOOL {call}"));
        claude.shows(&format!("Do you want to {question}"));
        desk.rig.start();
        answer_by_key(&desk);
    }
}

#[test]
fn gemini_takes_a_key_for_a_path_that_it_shortens_and_for_a_fetch() {
    let (_phone, desk) = desk();
    let gemini = desk.gemini();
    let deep = "prod/some/deep/folder/of/components/UserProfileSettingsPanel.integration.test.tsx";
    let spaced = "docs/Quarterly planning notes for the whole platform team.md";
    let edit = json!({ "file_path": spaced, "old_string": "a: b...c", "new_string": "d", "instruction": "change it" });
    let two = format!("get http://127.0.0.1/Zürich and http://127.0.0.1/{}", "long".repeat(40));
    for (name, input) in [
        ("write_file", json!({ "file_path": deep, "content": "x" })),
        ("write_file", json!({ "file_path": spaced, "content": "a: b...c" })),
        ("replace", edit),
        ("web_fetch", json!({ "prompt": "http://127.0.0.1/" })),
        ("web_fetch", json!({ "prompt": two })),
    ] {
        gemini.becomes("waiting");
        gemini.send(&format!("TOOL {}", json!({ "name": name, "input": input })));
        answer_by_key(&desk);
    }
    assert!(desk.has_file(deep));
    assert_eq!(desk.rig.read(&format!("project/{spaced}")), "d");
}

#[test]
fn the_answer_for_one_url_is_not_pressed_for_another_that_contains_it() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    let fetch = |url| json!({ "name": "WebFetch", "input": { "url": url, "prompt": "p" } });
    let urls = ["http://127.0.0.1/wiki/Zürich", "http://127.0.0.1/wiki"];
    desk.rig.stop(libc::SIGTERM);
    claude.prompt(&in_subagents(urls.map(fetch)));
    await_spooled_requests(&desk, 2);
    claude.shows("Do you want to allow");
    desk.rig.start();
    // Either can come first. The other's answer is given first, and must wait.
    let mut cards = urls.map(|url| phone.open_card(&format!("{url}\n")));
    let is_longer_shown = claude.screen().contains("url: http://127.0.0.1/wiki/");
    cards.rotate_left(usize::from(!is_longer_shown));
    let [shown, next] = &cards;
    phone.tap(next, "Deny");
    phone.updated(next, "Pressing");
    read_for(&desk, 3);
    desk.rig.pending(2);
    phone.tap(shown, "Deny");
    cards.iter().for_each(|card| drop(phone.updated(card, "Denied by Owner")));
}

#[test]
fn codex_takes_a_key_for_each_of_two_patches_to_namesakes() {
    let (phone, desk) = desk();
    let codex = desk.codex("codex --no-daemon");
    let files = ["u/index.ts", "v/index.ts"];
    let call = |file| {
        std::fs::create_dir(desk.rig.path("project").join(file).parent().unwrap()).unwrap();
        let patch = format!("apply_patch <<EOF\n*** Begin Patch\n*** Add File: {file}\n+hello\n*** End Patch\nEOF");
        json!({ "name": "exec_command", "input": { "cmd": patch } })
    };
    desk.rig.stop(libc::SIGTERM);
    codex.prompt(&format!("TOOL {}", json!(files.map(call))));
    await_spooled_requests(&desk, 2);
    codex.shows("Would you like to make");
    desk.rig.start();
    files.iter().for_each(|file| phone.tap(&phone.open_card(file), "Allow"));
    files.iter().for_each(|file| desk.await_file(file));
}

#[test]
fn codex_gets_no_key_for_one_command_in_two_folders() {
    let (_phone, desk) = desk();
    let codex = desk.codex("codex --no-daemon");
    let call = |folder| {
        let workdir = desk.rig.write(&format!("project/{folder}/keep"), "").parent().unwrap().to_owned();
        let input = json!({ "cmd": "touch ran", "workdir": workdir, "sandbox_permissions": "require_escalated", "justification": "May I?" });
        json!({ "name": "exec_command", "input": input })
    };
    desk.rig.stop(libc::SIGTERM);
    codex.prompt(&format!("TOOL {}", json!(["x", "y"].map(call))));
    await_spooled_requests(&desk, 2);
    codex.shows("Would you like to run");
    desk.rig.start();
    let request = desk.rig.pending(2).remove(0);
    assert_has(&desk.rig.run(&["allow", request["id"].as_str().unwrap()]).failed(), &["Nothing was pressed"]);
    assert!(!desk.has_file("x/ran") && !desk.has_file("y/ran"));
}
